package io.queuecast.agent.kafka.broker;

import io.queuecast.agent.config.KafkaSettings;
import io.queuecast.forecast.Timing;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.jspecify.annotations.Nullable;

/** Asks the broker, off the stream threads, which partitions hold arrivals and where they end. */
public final class BrokerWatch implements AutoCloseable {
  /** How long an agent may be down and still find what it had decoded but not saved. */
  private static final Duration RETENTION = Duration.ofHours(6);

  /** Small segments let retention and compaction keep up. */
  public static final Map<String, String> SEGMENTS =
      Map.of("segment.bytes", Integer.toString(64 << 20), "segment.ms", "3600000");

  /**
   * The end of every source partition, as of a wall time or later.
   *
   * @param newest the record with the latest timestamp, where the broker tells
   * @param topicIds of the arrival topics and the batches topic; one that is made again has another
   */
  public record Ends(
      long wallMillis,
      Map<TopicPartition, ListOffsetsResultInfo> latest,
      Map<TopicPartition, ListOffsetsResultInfo> newest,
      Set<String> sources,
      Map<String, Long> topicIds,
      int batchPartitions) {}

  private final KafkaSettings settings;
  private final Timing timing;
  private final InstantSource clock;
  private @Nullable Admin admin;
  private volatile Ends ends = new Ends(0, Map.of(), Map.of(), Set.of(), Map.of(), 1);
  private boolean ownTopicsExist;

  public BrokerWatch(KafkaSettings settings, Timing timing, InstantSource clock) {
    this.clock = clock;
    this.settings = settings;
    this.timing = timing;
  }

  public Ends ends() {
    return ends;
  }

  /** Looks once, and returns what is wrong, if anything is. */
  public Optional<String> look() throws InterruptedException {
    long now = clock.millis();
    try {
      Admin client = admin == null ? Brokers.admin(settings.client()) : admin;
      admin = client;
      List<TopicPartition> partitions = new ArrayList<>();
      Map<String, Long> ids = new HashMap<>();
      for (String name : settings.topics()) {
        Optional<TopicDescription> topic = Brokers.describe(client, name);
        if (topic.isEmpty()) {
          return Optional.of("the topic " + name + " does not exist");
        }
        ids.put(name, topic.get().topicId().getLeastSignificantBits());
        topic
            .get()
            .partitions()
            .forEach(info -> partitions.add(new TopicPartition(name, info.partition())));
      }
      Optional<TopicDescription> batches = ownTopics(client);
      if (batches.isEmpty()) {
        return Optional.of("the topic " + settings.batchesTopic() + " is being made");
      }
      ids.put(settings.batchesTopic(), batches.get().topicId().getLeastSignificantBits());
      ends =
          new Ends(
              now,
              list(client, partitions, OffsetSpec.latest()),
              newest(client, partitions),
              partitions.stream()
                  .map(TopicPartition::toString)
                  .collect(Collectors.toUnmodifiableSet()),
              ids,
              batches.get().partitions().size());
      return Optional.empty();
    } catch (ExecutionException | IOException e) {
      return Optional.of(Brokers.explain(settings.bootstrapServers(), e));
    }
  }

  private static Map<TopicPartition, ListOffsetsResultInfo> newest(
      Admin admin, List<TopicPartition> partitions)
      throws InterruptedException, ExecutionException {
    try {
      return list(admin, partitions, OffsetSpec.maxTimestamp());
    } catch (ExecutionException e) {
      Brokers.rethrowUnless(UnsupportedVersionException.class, e); // Before Kafka 3.0.
      return Map.of();
    }
  }

  private static Map<TopicPartition, ListOffsetsResultInfo> list(
      Admin admin, List<TopicPartition> partitions, OffsetSpec spec)
      throws InterruptedException, ExecutionException {
    return admin
        .listOffsets(
            partitions.stream()
                .collect(Collectors.toMap(partition -> partition, partition -> spec)))
        .all()
        .get();
  }

  /** Makes the agent's topics if they may be missing, and describes the batches topic. */
  private Optional<TopicDescription> ownTopics(Admin client)
      throws InterruptedException, ExecutionException {
    if (!ownTopicsExist) {
      long holdMillis = Math.max(RETENTION.toMillis(), 2 * timing.windowNanos() / 1_000_000);
      create(
          client,
          settings.forecastsTopic(),
          settings.partitions(),
          Map.of("cleanup.policy", "compact"));
      create(
          client,
          settings.holdsTopic(),
          1,
          Map.of("cleanup.policy", "compact,delete", "retention.ms", Long.toString(holdMillis)));
      create(
          client,
          settings.batchesTopic(),
          settings.partitions(),
          Map.of("retention.ms", Long.toString(RETENTION.toMillis())));
    }
    Optional<TopicDescription> batches = Brokers.describe(client, settings.batchesTopic());
    ownTopicsExist = batches.isPresent();
    return batches;
  }

  private static void create(Admin admin, String name, int partitions, Map<String, String> more)
      throws InterruptedException, ExecutionException {
    Map<String, String> configs = new HashMap<>(SEGMENTS);
    configs.putAll(more);
    Brokers.createIfMissing(
        admin, new NewTopic(name, Optional.of(partitions), Optional.empty()).configs(configs));
  }

  @Override
  public void close() {
    if (admin != null) {
      admin.close(Duration.ZERO);
    }
  }
}
