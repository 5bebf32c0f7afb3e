package io.queuecast.agent.kafka;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.InvalidOffsetException;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.KafkaClientSupplier;

/**
 * Supplies Kafka Streams with its clients, and lets a processor reach its own thread's consumer.
 *
 * <p>Streams commits every offset that a processor has been handed, and resumes there. Both of the
 * topology's processors keep the effect of records in memory for a while, which a crash would lose.
 * So the {@link DecodeProcessor} holds its commits back until its batches are sent, and the {@link
 * ForecastProcessor} resumes from its last checkpoint, whatever was committed. Streams flushes its
 * producer before each commit, so a batch that has been handed to the producer is safe to commit.
 */
final class CommitHoldingClients implements KafkaClientSupplier {
  private static final ThreadLocal<MainConsumer> POLLING = new ThreadLocal<>();

  private static final class MainConsumer extends KafkaConsumer<byte[], byte[]> {
    final Map<TopicPartition, Long> heldBack = new HashMap<>();

    MainConsumer(Map<String, Object> config) {
      super(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
      POLLING.set(this);
      return super.poll(timeout);
    }

    @Override
    public void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets) {
      super.commitSync(allowed(offsets));
    }

    @Override
    public void commitSync(Map<TopicPartition, OffsetAndMetadata> offsets, Duration timeout) {
      super.commitSync(allowed(offsets), timeout);
    }

    private Map<TopicPartition, OffsetAndMetadata> allowed(
        Map<TopicPartition, OffsetAndMetadata> offsets) {
      Map<TopicPartition, OffsetAndMetadata> allowed = new HashMap<>(offsets);
      allowed.replaceAll(
          (partition, wanted) -> {
            long most = heldBack.getOrDefault(partition, Long.MAX_VALUE);
            return wanted.offset() <= most
                ? wanted
                : new OffsetAndMetadata(most, wanted.metadata());
          });
      return allowed;
    }
  }

  private static MainConsumer own() {
    return Objects.requireNonNull(POLLING.get(), "only a stream thread has a consumer");
  }

  /** The offset that this thread will fetch next from a partition, or −1 if it is not known yet. */
  static long position(TopicPartition partition) {
    try {
      return own().position(partition, Duration.ZERO);
    } catch (TimeoutException | InvalidOffsetException | IllegalStateException notYet) {
      return -1;
    }
  }

  /**
   * Has a partition that is not being read yet start at an offset, or below 0, at its beginning.
   */
  static void resume(TopicPartition partition, long offset) {
    if (offset < 0) {
      own().seekToBeginning(List.of(partition));
    } else {
      own().seek(partition, offset);
    }
  }

  /** Keeps the record at this offset, and all after it, from being committed. */
  static void holdBack(TopicPartition partition, long offset) {
    own().heldBack.put(partition, offset);
  }

  /** Says that the effect of every record so far has been given to the producer. */
  static void release(TopicPartition partition) {
    own().heldBack.remove(partition);
  }

  @Override
  public Consumer<byte[], byte[]> getConsumer(Map<String, Object> config) {
    return new MainConsumer(config);
  }

  @Override
  public Consumer<byte[], byte[]> getRestoreConsumer(Map<String, Object> config) {
    return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
  }

  @Override
  public Consumer<byte[], byte[]> getGlobalConsumer(Map<String, Object> config) {
    return getRestoreConsumer(config);
  }

  @Override
  public Producer<byte[], byte[]> getProducer(Map<String, Object> config) {
    return new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
  }

  @Override
  public Admin getAdmin(Map<String, Object> config) {
    return Admin.create(config);
  }
}
