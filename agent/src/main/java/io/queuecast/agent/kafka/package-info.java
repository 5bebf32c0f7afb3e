/** The Kafka Streams topology, its processors and their checkpoints. */
@NullMarked
package io.queuecast.agent.kafka;

import org.jspecify.annotations.NullMarked;
