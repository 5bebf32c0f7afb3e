/** Reads arrivals from CSV and other text tables. */
@NullMarked
package io.queuecast.agent.ingest.table;

import org.jspecify.annotations.NullMarked;
