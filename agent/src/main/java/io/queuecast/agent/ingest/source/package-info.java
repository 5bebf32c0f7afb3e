/** Files and Kafka records: recognises each one's format, and hands it to its reader. */
@NullMarked
package io.queuecast.agent.ingest.source;

import org.jspecify.annotations.NullMarked;
