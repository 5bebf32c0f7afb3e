package io.queuecast.agent.kafka;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.kafka.batch.Batch;
import io.queuecast.agent.results.ForecastJson;
import io.queuecast.agent.results.PipelineStatus;
import io.queuecast.agent.text.Json;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.ForecastState;
import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Report;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.UnsolvableException;
import java.lang.management.ManagementFactory;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;

/** A group of links on this agent: its feed, and where its reports go. */
final class RunningGroup {
  final String key;
  final GroupFeed feed;

  private final Network network;
  private final PipelineContext pipeline;
  private final InputLag backlog;
  private final BiConsumer<String, byte[]> forecastsTopic;
  private Optional<Report> last = Optional.empty();
  private Instant lastAt = Instant.EPOCH;
  private boolean shown;
  private boolean announcedStale;
  private boolean unsaved = true;
  private long held;

  /**
   * Starts empty.
   *
   * @throws UnsolvableException if its declared streams alone cannot be solved
   */
  RunningGroup(
      String key,
      Network network,
      PipelineContext pipeline,
      InputLag backlog,
      BiConsumer<String, byte[]> forecastsTopic) {
    this.key = key;
    this.network = network;
    this.pipeline = pipeline;
    this.backlog = backlog;
    this.forecastsTopic = forecastsTopic;
    Config config = pipeline.config();
    Forecaster forecaster =
        new Forecaster(
            network,
            config.timing(),
            this::publish,
            outcome -> {},
            new SolveGuard(
                config.solveTimeout(),
                pipeline.status(),
                ManagementFactory.getThreadMXBean()::getCurrentThreadCpuTime));
    feed = new GroupFeed(key, forecaster, config, pipeline.groups(), pipeline.status());
  }

  void restore(byte[] saved) {
    last = feed.restore(saved);
    lastAt = Instant.ofEpochMilli(feed.heardMillis());
    countHeld(feed.forecaster.held());
  }

  /** Shows its reports, from now on. */
  void show() {
    shown = true;
    pipeline.latest().claim(key, network, feed.forecaster.beforeArrivals(), backlog::longest);
    last.ifPresent(report -> pipeline.latest().post(key, report, lastAt));
  }

  void add(Batch batch, boolean skip, Map<String, Long> drainedAt) {
    unsaved = true;
    feed.add(batch, skip);
    advance(drainedAt);
    if (pipeline.status().holdsTooMuch()) {
      feed.advanceWithoutWaiting();
      countHeld(feed.forecaster.held());
    }
  }

  void advance(Map<String, Long> drainedAt) {
    feed.advance(pipeline.ends().get().sources(), drainedAt);
    countHeld(feed.forecaster.held());
  }

  private void countHeld(long now) {
    pipeline.status().addHeld(now - held);
    held = now;
  }

  private void publish(Report report) {
    boolean skipped = isSkipped(report);
    pipeline.status().add(PipelineStatus.Count.STEPS, 1);
    pipeline.status().add(PipelineStatus.Count.SKIPPED_STEPS, skipped ? 1 : 0);
    if (!skipped || last.filter(RunningGroup::isSkipped).isEmpty()) {
      send(report);
    }
    last = Optional.of(report);
    // What an earlier run decoded is as old as that, however late it is solved.
    lastAt =
        feed.heardMillis() < pipeline.startedMillis()
            ? Instant.ofEpochMilli(feed.heardMillis())
            : Instant.now();
    announcedStale = false;
    unsaved = true;
    if (shown) {
      pipeline.latest().post(key, report, lastAt);
    }
  }

  private static boolean isSkipped(Report report) {
    return report.forecasts().stream()
        .anyMatch(forecast -> forecast.state() == ForecastState.CATCHING_UP);
  }

  /** Tells the forecasts topic, once, that input has stopped. */
  void announceIfStale() {
    if (!announcedStale && pipeline.latest().isStale(key)) {
      announcedStale = true;
      last.ifPresent(report -> send(report.withdrawn(ForecastState.STALE)));
    }
  }

  private void send(Report report) {
    for (Forecast forecast : report.forecasts()) {
      forecastsTopic.accept(
          forecast.objective().name(), Json.bytes(ForecastJson.message(forecast)));
    }
  }

  void saveIfChanged(Checkpoints checkpoints) {
    if (unsaved) {
      checkpoints.write(
          key, network.objectives().stream().map(Objective::name).toList(), feed.save());
      unsaved = false;
    }
  }

  void close() {
    countHeld(0);
  }
}
