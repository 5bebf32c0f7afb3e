package io.queuecast.agent.kafka.broker;

import io.queuecast.agent.config.KafkaSettings;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownMemberIdException;

/**
 * Says where an application starts in an arrival topic that it has never read, by committing those
 * offsets before any agent joins. A partition that is added later has none, and so is read from its
 * beginning.
 */
final class FirstStart {
  private FirstStart() {}

  static void commit(Admin admin, KafkaSettings settings, BrokerWatch.Ends ends, long defaultMillis)
      throws InterruptedException, ExecutionException {
    Set<String> known =
        admin
            .listConsumerGroupOffsets(settings.applicationId())
            .partitionsToOffsetAndMetadata()
            .get()
            .keySet()
            .stream()
            .map(TopicPartition::topic)
            .collect(Collectors.toSet());
    List<TopicPartition> unread =
        ends.latest().keySet().stream().filter(own -> !known.contains(own.topic())).toList();
    if (unread.isEmpty()) {
      return;
    }
    // Counting from the newest record, and not from now, leaves a trace that was published at once
    // whole.
    long newest =
        unread.stream()
            .map(ends.newest()::get)
            .filter(own -> own != null && own.timestamp() > 0)
            .mapToLong(ListOffsetsResultInfo::timestamp)
            .max()
            .orElse(ends.wallMillis());
    long back = settings.start().back().map(Duration::toMillis).orElse(defaultMillis);
    OffsetSpec from =
        switch (settings.start().from()) {
          case EARLIEST -> OffsetSpec.earliest();
          case LATEST -> OffsetSpec.latest();
          case NEWEST ->
              OffsetSpec.forTimestamp(Math.max(0, Math.min(newest, ends.wallMillis()) - back));
          case NOW -> OffsetSpec.forTimestamp(Math.max(0, ends.wallMillis() - back));
          case NOWHERE ->
              throw new ExecutionException(
                  new Brokers.Obstacle(
                      "auto.offset.reset is none, and the consumer group has no offset in "
                          + unread.get(0).topic()));
        };
    Map<TopicPartition, OffsetAndMetadata> starts = new HashMap<>();
    BrokerWatch.list(admin, unread, from)
        .forEach(
            (partition, found) ->
                starts.put(
                    partition,
                    new OffsetAndMetadata(
                        (found.offset() < 0 ? ends.latest().getOrDefault(partition, found) : found)
                            .offset())));
    try {
      admin.alterConsumerGroupOffsets(settings.applicationId(), starts).all().get();
    } catch (ExecutionException e) {
      Brokers.rethrowUnless(UnknownMemberIdException.class, e); // Another agent has joined already.
    }
  }
}
