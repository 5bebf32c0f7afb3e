/** From bytes, in a Kafka record or a file, to arrivals. */
@NullMarked
package io.queuecast.agent.ingest;

import org.jspecify.annotations.NullMarked;
