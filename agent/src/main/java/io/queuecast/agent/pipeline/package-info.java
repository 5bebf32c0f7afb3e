/** The Kafka Streams pipeline: decode where a record lands, regroup by link, forecast. */
@NullMarked
package io.queuecast.agent.pipeline;

import org.jspecify.annotations.NullMarked;
