package io.queuecast.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.FileUtils;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;

/** The baseline: a Kafka Streams topology, with its default settings, that only counts records. */
final class CountOnly {
  private long count;
  private long firstNanos;

  private CountOnly() {}

  /** Records a second, from the first of a topic's to the last. */
  static double rate(String broker, String topic, long records, String application)
      throws IOException {
    CountOnly counter = new CountOnly();
    CompletableFuture<Long> nanos = new CompletableFuture<>();
    StreamsBuilder builder = new StreamsBuilder();
    builder.stream(topic, Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
        .foreach(
            (key, value) -> {
              if (++counter.count == 1) {
                counter.firstNanos = System.nanoTime();
              } else if (counter.count == records) {
                nanos.complete(System.nanoTime() - counter.firstNanos);
              }
            });
    Path folder = Files.createTempDirectory("queuecast-count");
    Properties settings = new Properties();
    settings.putAll(
        Map.of(
            "bootstrap.servers",
            broker,
            "application.id",
            application,
            "state.dir",
            folder.toString()));
    try (KafkaStreams streams = new KafkaStreams(builder.build(), settings)) {
      streams.start();
      return records * 1e9 / nanos.orTimeout(10, TimeUnit.MINUTES).join();
    } finally {
      FileUtils.deleteQuietly(folder.toFile());
    }
  }
}
