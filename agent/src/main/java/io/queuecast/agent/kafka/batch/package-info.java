/** The messages of the batches topic, which carry decoded arrivals to their groups. */
@NullMarked
package io.queuecast.agent.kafka.batch;

import org.jspecify.annotations.NullMarked;
