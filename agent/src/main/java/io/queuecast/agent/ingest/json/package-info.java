/** Reads arrivals from JSON. */
@NullMarked
package io.queuecast.agent.ingest.json;

import org.jspecify.annotations.NullMarked;
