package io.queuecast.agent.pipeline;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.config.KafkaSettings;
import java.util.function.Supplier;

/**
 * What the processors of one agent have in common.
 *
 * @param ends the latest sighting of the source partitions
 * @param startedMillis when this run of the topology began
 */
record Shared(
    Config config,
    KafkaSettings kafka,
    Groups groups,
    Board board,
    PipelineStatus status,
    Supplier<BrokerWatch.Ends> ends,
    long startedMillis) {}
