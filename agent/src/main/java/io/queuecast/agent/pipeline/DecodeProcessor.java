package io.queuecast.agent.pipeline;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.BinaryBatch;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.RecordDecoder;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.forecast.Arrival;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decodes records where they land and passes their arrivals on in batches, keyed by group, so that
 * Kafka's cost for a record is not paid twice. Messages with no key report progress to all groups.
 */
final class DecodeProcessor extends ContextualProcessor<byte[], byte[], String, byte[]> {
  private static final Duration FLUSH_EVERY = Duration.ofMillis(200);

  private static final Logger LOG = LoggerFactory.getLogger(DecodeProcessor.class);

  /** A batch is sent once it passes this, far below Kafka's limit on a record. */
  private static final int FULL_BYTES = 128 << 10;

  /** One partition of one topic. */
  private final class Source implements ArrivalSink {
    final Set<String> notes = new HashSet<>();
    final TopicPartition partition;
    final SourceProgress progress = new SourceProgress();
    final Map<String, BinaryBatch> batches = new HashMap<>();
    long offset;
    long arrivals;
    long reportedMillis;

    Source(TopicPartition partition) {
      this.partition = partition;
    }

    @Override
    public void accept(StreamArrival arrival) {
      String stream = arrival.stream();
      Groups.Place place = groups.place(stream);
      if (stream == null || place == null) {
        groups.reject(arrival, this::where, status.rejections());
        return;
      }
      BinaryBatch batch = batches.computeIfAbsent(place.group(), key -> new BinaryBatch());
      batch.add(stream, arrival.arrival());
      arrivals++;
      if (batch.size() >= FULL_BYTES) {
        batches.remove(place.group());
        send(place.group(), batch, System.currentTimeMillis());
      }
    }

    @Override
    public void reject(Rejection reason, String problem) {
      status.rejections().add(reason, () -> where() + problem);
    }

    @Override
    public void note(String remark) {
      if (notes.add(remark)) {
        LOG.warn("{}{}", where(), remark);
      }
    }

    String where() {
      return partition + " offset " + offset + ": ";
    }

    void flush(long nowMillis) {
      batches.forEach((group, batch) -> send(group, batch, nowMillis));
      batches.clear();
      status.countArrivals(arrivals);
      arrivals = 0;
      BrokerWatch.Ends seen = ends.get();
      Long end = seen.offsets().get(partition);
      if (end != null) {
        long drainedAt = progress.check(end, seen.wallMillis(), Clients.position(partition));
        status.setLag(partition.toString(), progress.behind(end));
        if (drainedAt > reportedMillis) {
          reportedMillis = drainedAt;
          send(null, new BinaryBatch(), drainedAt);
        }
      }
    }

    void send(@Nullable String group, BinaryBatch batch, long wallMillis) {
      context()
          .forward(
              new Record<>(
                  group,
                  Batch.message(partition.toString(), wallMillis, batch),
                  System.currentTimeMillis()));
    }
  }

  private final List<String> topics;
  private final Groups groups;
  private final Supplier<BrokerWatch.Ends> ends;
  private final PipelineStatus status;
  private final RecordDecoder decoder;
  private final Map<String, Source> sources = new HashMap<>();

  DecodeProcessor(
      List<String> topics,
      InputSettings input,
      Groups groups,
      Supplier<BrokerWatch.Ends> ends,
      PipelineStatus status) {
    decoder = new RecordDecoder(input);
    this.topics = topics;
    this.groups = groups;
    this.ends = ends;
    this.status = status;
  }

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    sources.clear();
    for (String topic : topics) {
      sources.put(topic, new Source(new TopicPartition(topic, context.taskId().partition())));
    }
    context.schedule(
        FLUSH_EVERY,
        PunctuationType.WALL_CLOCK_TIME,
        now -> sources.values().forEach(source -> source.flush(now)));
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    RecordMetadata metadata = context().recordMetadata().orElseThrow();
    Source source = Objects.requireNonNull(sources.get(metadata.topic()));
    source.offset = metadata.offset();
    source.progress.read(metadata.offset());
    if (record.value() == null) {
      source.reject(Rejection.MALFORMED, "the record has no value");
      return;
    }
    String key = record.key() == null ? null : new String(record.key(), StandardCharsets.UTF_8);
    boolean dated = record.timestamp() <= Arrival.LATEST_NANOS / 1_000_000;
    OptionalLong timestamp =
        dated ? OptionalLong.of(record.timestamp() * 1_000_000) : OptionalLong.empty();
    decoder.decode(record.value(), key, timestamp, source);
  }

  @Override
  public void close() {
    sources.values().forEach(source -> status.forgetLag(source.partition.toString()));
  }
}
