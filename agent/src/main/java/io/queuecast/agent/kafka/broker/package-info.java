/** Talks to Kafka outside the topology: topics, offsets and publishing. */
@NullMarked
package io.queuecast.agent.kafka.broker;

import org.jspecify.annotations.NullMarked;
