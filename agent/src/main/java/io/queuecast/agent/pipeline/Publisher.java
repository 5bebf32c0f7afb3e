package io.queuecast.agent.pipeline;

import io.queuecast.agent.ingest.JsonArrivals;
import io.queuecast.forecast.Arrival;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** Sends arrivals to a topic, unkeyed, as real producers do. The topic is made if it is missing. */
public final class Publisher implements AutoCloseable {
  private final String servers;
  private final String topic;
  private final Producer<byte[], byte[]> producer;
  private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();

  public Publisher(Map<String, Object> client, String topic)
      throws IOException, InterruptedException {
    this.servers = String.valueOf(client.get("bootstrap.servers"));
    this.topic = topic;
    try (Admin admin = Brokers.admin(client)) {
      Brokers.createIfMissing(admin, new NewTopic(topic, Optional.empty(), Optional.empty()));
      producer = new KafkaProducer<>(client, new ByteArraySerializer(), new ByteArraySerializer());
    } catch (ExecutionException e) {
      throw new IOException(Brokers.explain(servers, e), e);
    } catch (KafkaException e) {
      throw Brokers.refusedSettings(e);
    }
  }

  /** Sends without waiting. An earlier failure is thrown here or on closing. */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback has the result.
  public void send(String stream, Arrival arrival) {
    throwIfFailed();
    producer.send(
        new ProducerRecord<>(topic, JsonArrivals.encode(stream, arrival)),
        (sent, error) -> failure.compareAndSet(null, error));
  }

  private void throwIfFailed() {
    Exception cause = failure.get();
    if (cause != null) {
      throw new UncheckedIOException(new IOException(Brokers.explain(servers, cause), cause));
    }
  }

  /** Waits until the broker has everything. */
  @Override
  public void close() {
    if (failure.get() == null) {
      producer.close();
      throwIfFailed();
    } else {
      producer.close(Duration.ZERO);
      throw new UncheckedIOException(new IOException("not every arrival reached the broker"));
    }
  }
}
