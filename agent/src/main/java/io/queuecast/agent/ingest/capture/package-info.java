/** Reads packet captures. */
@NullMarked
package io.queuecast.agent.ingest.capture;

import org.jspecify.annotations.NullMarked;
