package io.queuecast.agent.pipeline;

import io.queuecast.agent.config.KafkaSettings;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Asks the broker, off the stream thread, which partitions hold arrivals and where they end. */
final class BrokerWatch implements AutoCloseable {
  /** How long batches are kept, which bounds how long the agent may be down and miss nothing. */
  private static final Duration BATCH_RETENTION = Duration.ofHours(6);

  /** The end of every source partition, as of a wall time or later. */
  record Ends(
      long wallMillis,
      Map<TopicPartition, Long> offsets,
      List<String> sources,
      int batchPartitions) {}

  private final KafkaSettings settings;
  private final Admin admin;
  private volatile Ends ends = new Ends(0, Map.of(), List.of(), 1);
  private int batchPartitions;

  BrokerWatch(KafkaSettings settings) {
    this.settings = settings;
    admin = Brokers.admin(settings.client());
  }

  Ends ends() {
    return ends;
  }

  /** Looks once, and returns what is wrong, if anything is. */
  Optional<String> look() throws InterruptedException {
    long now = System.currentTimeMillis();
    try {
      Map<TopicPartition, OffsetSpec> request = new HashMap<>();
      for (Map.Entry<String, KafkaFuture<TopicDescription>> topic :
          admin.describeTopics(settings.topics()).topicNameValues().entrySet()) {
        try {
          topic
              .getValue()
              .get()
              .partitions()
              .forEach(
                  info ->
                      request.put(
                          new TopicPartition(topic.getKey(), info.partition()),
                          OffsetSpec.latest()));
        } catch (ExecutionException e) {
          if (e.getCause() instanceof UnknownTopicOrPartitionException) {
            return Optional.of("the topic " + topic.getKey() + " does not exist");
          }
          throw e;
        }
      }
      createOwnTopics();
      Map<TopicPartition, Long> offsets = new HashMap<>();
      admin
          .listOffsets(request)
          .all()
          .get()
          .forEach((partition, end) -> offsets.put(partition, end.offset()));
      ends =
          new Ends(
              now,
              offsets,
              offsets.keySet().stream().map(TopicPartition::toString).toList(),
              batchPartitions);
      return Optional.empty();
    } catch (ExecutionException e) {
      return Optional.of(Brokers.explain(settings.bootstrapServers(), e));
    }
  }

  private void createOwnTopics() throws InterruptedException, ExecutionException {
    if (batchPartitions == 0) {
      Optional<Integer> partitions = Optional.of(settings.partitions());
      int existing =
          Brokers.createIfMissing(
              admin,
              new NewTopic(settings.batchesTopic(), partitions, Optional.empty())
                  .configs(Map.of("retention.ms", Long.toString(BATCH_RETENTION.toMillis()))));
      Brokers.createIfMissing(
          admin,
          new NewTopic(settings.forecastsTopic(), partitions, Optional.empty())
              .configs(Map.of("cleanup.policy", "compact")));
      batchPartitions = existing;
    }
  }

  @Override
  public void close() {
    admin.close(Duration.ZERO);
  }
}
