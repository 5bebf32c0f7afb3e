package io.queuecast.agent.pipeline;

import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.KafkaClientSupplier;

/** Supplies Kafka Streams with its clients, and lets a processor ask its own thread's consumer. */
final class Clients implements KafkaClientSupplier {
  private static final ThreadLocal<Consumer<byte[], byte[]>> POLLING = new ThreadLocal<>();

  /** The offset that this thread will fetch next from a partition, or −1 if it is not known yet. */
  static long position(TopicPartition partition) {
    Consumer<byte[], byte[]> consumer = POLLING.get();
    try {
      return consumer == null ? -1 : consumer.position(partition, Duration.ZERO);
    } catch (TimeoutException | IllegalStateException notYet) {
      return -1;
    }
  }

  @Override
  public Consumer<byte[], byte[]> getConsumer(Map<String, Object> config) {
    return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer()) {
      @Override
      public org.apache.kafka.clients.consumer.ConsumerRecords<byte[], byte[]> poll(
          Duration timeout) {
        POLLING.set(this);
        return super.poll(timeout);
      }
    };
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
