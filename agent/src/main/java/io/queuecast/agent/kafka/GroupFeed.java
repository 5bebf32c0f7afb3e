package io.queuecast.agent.kafka;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.feed.Frontier;
import io.queuecast.agent.feed.Groups;
import io.queuecast.agent.feed.Watermark;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.StreamSink;
import io.queuecast.agent.kafka.batch.Batch;
import io.queuecast.agent.kafka.batch.SourcePosition;
import io.queuecast.agent.results.PipelineStatus;
import io.queuecast.agent.snapshot.GroupSnapshot;
import io.queuecast.agent.snapshot.StoreFormat;
import io.queuecast.agent.text.Seconds;
import io.queuecast.agent.text.Texts;
import io.queuecast.forecast.Arrival;
import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Report;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Feeds one group's forecaster from the batches topic: each arrival once, and each step as soon as
 * every source is past it. It reads no clock, so the same messages have the same effect again.
 */
final class GroupFeed {
  private static final Logger LOG = LoggerFactory.getLogger(GroupFeed.class);

  private static final long DAY_NANOS = Duration.ofDays(1).toNanos();

  /** One stream's rows in one batch. */
  private final class Intake implements StreamSink {
    final String stream;
    final int index;
    final String source;
    final Frontier frontier;

    Intake(String stream, int index, String source, Frontier frontier) {
      this.stream = stream;
      this.index = index;
      this.source = source;
      this.frontier = frontier;
    }

    @Override
    public void accept(Arrival arrival) {
      if (isCredible(arrival.timeNanos())) {
        note(forecaster.offer(index, arrival), arrival.timeNanos());
      }
    }

    @Override
    public void packet(long timeNanos, long bytes) {
      if (isCredible(timeNanos)) {
        note(forecaster.offer(index, timeNanos, bytes), timeNanos);
      }
    }

    private boolean isCredible(long timeNanos) {
      if (timeNanos > credibleUntilNanos) {
        status
            .rejections()
            .add(
                Rejection.AHEAD,
                () ->
                    source
                        + ": an arrival of "
                        + Texts.quote(stream)
                        + " at "
                        + Seconds.format(timeNanos)
                        + " s is over a day ahead of the agent's clock");
      }
      return timeNanos <= credibleUntilNanos;
    }

    private void note(boolean taken, long timeNanos) {
      if (taken) {
        newestInBatch = frontier.add(timeNanos);
      } else {
        latestLateNanos = Math.max(latestLateNanos, timeNanos);
        status
            .rejections()
            .add(Rejection.LATE, () -> source + ": " + Groups.late(stream, timeNanos));
      }
    }
  }

  final Forecaster forecaster;

  private final String key;
  private final Config config;
  private final Groups groups;
  private final PipelineStatus status;
  private final Map<String, SourcePosition> positions = new TreeMap<>();
  private final Map<String, Frontier> frontiers = new TreeMap<>();
  private Watermark watermark;
  private long heardMillis;

  /** Since when every arrival has been more than a window late; 0 if the last batch was not so. */
  private long lateSinceMillis;

  private long credibleUntilNanos;
  private long newestInBatch;
  private long latestLateNanos;

  GroupFeed(
      String key, Forecaster forecaster, Config config, Groups groups, PipelineStatus status) {
    this.key = key;
    this.forecaster = forecaster;
    this.config = config;
    this.groups = groups;
    this.status = status;
    watermark = new Watermark(config.graceNanos());
  }

  /** When the last batch with new arrivals was decoded, on the wall clock; 0 if there was none. */
  long heardMillis() {
    return heardMillis;
  }

  /** Takes a batch, and if told to, skips the steps that it reaches. */
  void add(Batch batch, boolean skip) {
    SourcePosition position =
        positions.computeIfAbsent(batch.source, source -> new SourcePosition());
    long repeated = batch.repeated(position);

    Frontier frontier =
        frontiers.computeIfAbsent(batch.source, source -> new Frontier(config.timing()));
    // A wrong clock dates a whole record, or many, which would bear each other out. A group's first
    // arrivals set its clock, so a trace may lie anywhere in time.
    credibleUntilNanos =
        watermark.newest() == Frontier.NONE
            ? Long.MAX_VALUE
            : Math.max(watermark.newest(), batch.wallMillis * 1_000_000) + DAY_NANOS;
    newestInBatch = Frontier.NONE;
    latestLateNanos = Long.MIN_VALUE;
    try {
      long rows = batch.read(repeated, stream -> sink(stream, batch.source, frontier));
      status.add(PipelineStatus.Count.REPEATS, Math.min(rows, repeated));
      status.add(PipelineStatus.Count.ARRIVALS, Math.max(0, rows - repeated));
    } catch (IllegalArgumentException e) {
      status
          .rejections()
          .add(
              Rejection.MALFORMED,
              () ->
                  batch.source
                      + " offset "
                      + position.offset()
                      + ": a bad binary batch: "
                      + e.getMessage());
    }
    if (newestInBatch > Frontier.NONE) {
      heardMillis = batch.wallMillis;
      lateSinceMillis = 0;
      watermark.delivered(batch.source, batch.wallMillis, newestInBatch);
      forecaster.skipUntil(skip ? newestInBatch : Long.MIN_VALUE);
    } else if (latestLateNanos > Long.MIN_VALUE) {
      onlyLate(batch.wallMillis);
    }
  }

  private StreamSink sink(String stream, String source, Frontier frontier) {
    Groups.Place place = groups.place(stream);
    return place != null && place.group().equals(key)
        ? new Intake(stream, place.index(), source, frontier)
        : arrival ->
            status
                .rejections()
                .add(Rejection.UNKNOWN_STREAM, () -> source + ": " + groups.misplaced(stream));
  }

  /**
   * State outlasts a restart, so without this a clock that was set back would silence a group for
   * good.
   */
  private void onlyLate(long wallMillis) {
    if (latestLateNanos
        >= watermark.newest() - config.graceNanos() - config.timing().windowNanos()) {
      lateSinceMillis = 0;
    } else if (lateSinceMillis == 0) {
      lateSinceMillis = wallMillis;
    } else if (wallMillis - lateSinceMillis > config.staleAfter().toMillis()) {
      restart("its arrivals' clock has gone back");
    }
  }

  void restart(String reason) {
    LOG.warn("the window of {} starts again: {}", key, reason);
    forecaster.restart();
    frontiers.clear();
    watermark = new Watermark(config.graceNanos());
    lateSinceMillis = 0;
  }

  /**
   * Ends the steps that are complete.
   *
   * @param drainedAt for each source, the wall time as of which it has been read to its end
   */
  void advance(Set<String> sources, Map<String, Long> drainedAt) {
    forecaster.advanceTo(watermark.completeBefore(sources, drainedAt));
  }

  /** Ends the steps that the fastest source is past, at the risk of making the others late. */
  void advanceWithoutWaiting() {
    forecaster.advanceTo(watermark.newest() - config.graceNanos());
  }

  byte[] save() {
    return StoreFormat.write(
        new GroupSnapshot(
            heardMillis,
            positions.entrySet().stream()
                .map(own -> own.getValue().snapshot(own.getKey()))
                .toList(),
            watermark.snapshot(lateSinceMillis),
            forecaster.save()));
  }

  /** As {@link Forecaster#restore}. */
  Optional<Report> restore(byte[] bytes) {
    GroupSnapshot saved = StoreFormat.readGroup(bytes);
    heardMillis = saved.heardMillis();
    lateSinceMillis = saved.clock().lateSinceMillis();
    saved.positions().forEach(own -> positions.put(own.source(), SourcePosition.of(own)));
    watermark.restore(saved.clock());
    return forecaster.restore(saved.forecaster());
  }
}
