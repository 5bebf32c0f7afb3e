package io.queuecast.agent.pipeline;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.config.KafkaSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.io.FileUtils;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.apache.kafka.streams.processor.TimestampExtractor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Waits for the broker and the topics, then runs the topology until it is closed or fails. */
public final class Pipeline implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Pipeline.class);
  private static final long LOOK_EVERY_MILLIS = 250;
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(10);

  private final Config config;
  private final KafkaSettings settings;
  private final Board board;
  private final PipelineStatus status;
  private final BrokerWatch watch;
  private final Path stateFolder;
  private final Thread supervisor = new Thread(this::supervise, "queuecast-supervisor");
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();
  private @Nullable KafkaStreams streams;

  public Pipeline(Config config, KafkaSettings settings, Board board, PipelineStatus status)
      throws IOException {
    this.config = config;
    this.settings = settings;
    this.board = board;
    this.status = status;
    watch = new BrokerWatch(settings);
    stateFolder = Files.createTempDirectory("queuecast-streams");
    supervisor.start();
  }

  /** Completes with the cause if the pipeline fails for good. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  /** The partition of the batches topic that a group lives on. */
  static int partition(String group, int partitions) {
    return Math.floorMod(group.hashCode(), partitions);
  }

  private void supervise() {
    try {
      Optional<String> logged = Optional.empty();
      while (!failure.isDone()) {
        Optional<String> problem = watch.look();
        if (!problem.equals(logged)) {
          problem.ifPresentOrElse(
              text -> LOG.warn("waiting: {}", text), () -> LOG.info("Kafka is back"));
          logged = problem;
        }
        if (problem.isEmpty() && streams == null) {
          streams = start();
        }
        boolean running = streams != null && streams.state() == KafkaStreams.State.RUNNING;
        status.setProblem(
            problem.or(
                () -> running ? Optional.empty() : Optional.of("joining the consumer group")));
        Thread.sleep(LOOK_EVERY_MILLIS);
      }
    } catch (InterruptedException closing) {
      status.setProblem(Optional.of("stopping"));
    } catch (RuntimeException e) {
      failure.complete(e);
    }
  }

  private KafkaStreams start() {
    Properties properties = new Properties();
    properties.put("state.dir", stateFolder.toString());
    properties.put("commit.interval.ms", 1000);
    properties.put("poll.ms", 50);
    properties.put("consumer.session.timeout.ms", 10_000);
    properties.put("consumer.heartbeat.interval.ms", 1000);
    properties.put("producer.linger.ms", 10);
    properties.putAll(settings.client());
    properties.put("application.id", settings.applicationId());
    properties.put("max.task.idle.ms", -1); // Order comes from the watermark, not from Streams.
    try {
      KafkaStreams started = new KafkaStreams(topology(), properties, new Clients());
      started.setUncaughtExceptionHandler(
          cause -> {
            failure.complete(cause);
            return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
          });
      started.start();
      return started;
    } catch (KafkaException e) {
      throw Brokers.refusedSettings(e);
    }
  }

  @SuppressWarnings("removal") // StreamPartitioner's one abstract method is marked for removal.
  private Topology topology() {
    Groups groups = new Groups(config);
    StreamPartitioner<String, byte[]> byGroup =
        (topic, group, batch, partitions) ->
            Optional.of(
                group == null
                    ? IntStream.range(0, partitions).boxed().collect(Collectors.toSet())
                    : Set.of(partition(group, partitions)));
    // Streams refuses a record with no timestamp; one out of range reads as none downstream.
    TimestampExtractor anyTime =
        (record, previous) -> record.timestamp() < 0 ? Long.MAX_VALUE : record.timestamp();
    return new Topology()
        .addSource(
            AutoOffsetReset.earliest(),
            "batches",
            new StringDeserializer(),
            new ByteArrayDeserializer(),
            settings.batchesTopic())
        .addProcessor(
            "forecast",
            () -> new ForecastProcessor(config, groups, watch::ends, status, board),
            "batches")
        .addSink(
            "forecasts",
            settings.forecastsTopic(),
            new StringSerializer(),
            new ByteArraySerializer(),
            "forecast")
        .addSource(
            AutoOffsetReset.earliest(),
            "arrivals",
            anyTime,
            new ByteArrayDeserializer(),
            new ByteArrayDeserializer(),
            settings.topics().toArray(String[]::new))
        .addProcessor(
            "decode",
            () ->
                new DecodeProcessor(settings.topics(), config.input(), groups, watch::ends, status),
            "arrivals")
        .addSink(
            "regroup",
            settings.batchesTopic(),
            new StringSerializer(),
            new ByteArraySerializer(),
            byGroup,
            "decode");
  }

  @Override
  public void close() {
    supervisor.interrupt();
    try {
      supervisor.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (streams != null) {
      streams.close(
          CloseOptions.timeout(CLOSE_TIMEOUT)
              .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
    }
    watch.close();
    FileUtils.deleteQuietly(stateFolder.toFile());
  }
}
