package io.queuecast.agent.pipeline;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.text.Json;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Report;
import io.queuecast.network.Network;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/** Runs the forecasters of the groups on one partition of the batches topic. */
final class ForecastProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
  private static final Duration CHECK_EVERY = Duration.ofMillis(200);

  /** Past this many waiting arrivals, a group stops waiting for its slowest partition. */
  private static final long MOST_HELD = 16_000_000;

  /** One group of links. */
  private final class Group {
    final String key;
    final Forecaster forecaster;
    final Watermark watermark = new Watermark(config.graceNanos());
    final Map<String, Frontier> frontiers = new HashMap<>();
    long newestInBatch;
    long heardMillis;
    boolean announcedStale;

    Group(String key, Network network) {
      this.key = key;
      forecaster = new Forecaster(network, config.timing(), this::publish, outcome -> {});
      board.claim(key, network);
    }

    void add(Batch batch) {
      heardMillis = System.currentTimeMillis();
      Frontier frontier =
          frontiers.computeIfAbsent(batch.source, source -> new Frontier(config.timing()));
      newestInBatch = Frontier.NONE;
      batch.forEach(
          (stream, arrival) -> {
            Groups.Place place = groups.place(stream);
            if (place == null || !place.group().equals(key)) {
              status
                  .rejections()
                  .add(
                      Rejection.UNKNOWN_STREAM, () -> batch.source + ": " + groups.unknown(stream));
            } else if (forecaster.offer(place.index(), arrival)) {
              newestInBatch = frontier.add(arrival.timeNanos());
            } else {
              status
                  .rejections()
                  .add(Rejection.LATE, () -> batch.source + ": " + Groups.late(stream, arrival));
            }
          });
      if (newestInBatch > Frontier.NONE) {
        watermark.delivered(batch.source, batch.wallMillis, newestInBatch);
        advance();
      }
    }

    void advance() {
      forecaster.advanceTo(
          forecaster.held() > MOST_HELD
              ? watermark.newest() - config.graceNanos()
              : watermark.completeBefore(ends.get().sources(), drainedAt));
    }

    void publish(Report report) {
      board.post(key, report);
      announcedStale = false;
      send(report);
    }

    void announceIfStale() {
      if (!announcedStale) {
        board
            .staleReport(key)
            .ifPresent(
                report -> {
                  announcedStale = true;
                  send(report);
                });
      }
    }

    void send(Report report) {
      for (Forecast forecast : report.forecasts()) {
        byte[] message = Json.bytes(ForecastJson.message(forecast));
        context()
            .forward(
                new Record<>(forecast.objective().name(), message, System.currentTimeMillis()));
      }
    }
  }

  private final Config config;
  private final Groups groups;
  private final Supplier<BrokerWatch.Ends> ends;
  private final PipelineStatus status;
  private final Board board;
  private final Map<String, Group> owned = new HashMap<>();
  private final Map<String, Long> drainedAt = new HashMap<>();

  ForecastProcessor(
      Config config,
      Groups groups,
      Supplier<BrokerWatch.Ends> ends,
      PipelineStatus status,
      Board board) {
    this.config = config;
    this.groups = groups;
    this.ends = ends;
    this.status = status;
    this.board = board;
  }

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    int partitions = ends.get().batchPartitions();
    groups
        .byKey()
        .forEach(
            (key, network) -> {
              if (Pipeline.partition(key, partitions) == context.taskId().partition()) {
                owned.put(key, new Group(key, network));
              }
            });
    context.schedule(
        CHECK_EVERY,
        PunctuationType.WALL_CLOCK_TIME,
        now -> {
          owned.values().removeIf(group -> expires(group, now));
          for (Group group : owned.values()) {
            group.advance();
            group.announceIfStale();
          }
        });
  }

  @Override
  public void process(Record<String, byte[]> record) {
    Batch batch = new Batch(record.value());
    if (record.key() == null) {
      drainedAt.merge(batch.source, batch.wallMillis, Math::max);
      return;
    }
    String key = record.key();
    if (!owned.containsKey(key) && groups.isDiscoverable(key)) {
      groups
          .discover(key)
          .ifPresentOrElse(
              network -> owned.put(key, new Group(key, network)),
              () ->
                  batch.forEach(
                      (stream, arrival) ->
                          status
                              .rejections()
                              .add(Rejection.OVER_LIMIT, () -> Groups.overLimit(key))));
    }
    if (owned.containsKey(key)) {
      owned.get(key).add(batch);
    }
  }

  /** Drops a discovered interface that has gone quiet, with its series and its stored forecast. */
  private boolean expires(Group group, long nowMillis) {
    if (!groups.isDiscoverable(group.key)
        || nowMillis - group.heardMillis < config.discovery().orElseThrow().idle().toMillis()) {
      return false;
    }
    release(group.key);
    context().forward(new Record<String, byte[]>(group.key, null, nowMillis));
    return true;
  }

  private void release(String key) {
    board.release(key);
    groups.forget(key);
  }

  @Override
  public void close() {
    owned.keySet().forEach(this::release);
    owned.clear();
  }
}
