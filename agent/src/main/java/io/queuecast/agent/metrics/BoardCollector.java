package io.queuecast.agent.metrics;

import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.queuecast.agent.pipeline.Board;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.ForecastState;
import io.queuecast.forecast.LinkReport;
import java.util.HashMap;
import java.util.Map;

/** Turns the board into series at each scrape, so that what has no value has no series. */
final class BoardCollector implements MultiCollector {
  private final Board board;

  BoardCollector(Board board) {
    this.board = board;
  }

  @Override
  public MetricSnapshots collect() {
    Series series = new Series();
    for (Board.Posting posting : board.read()) {
      posting.report().forecasts().forEach(forecast -> objective(series, forecast, posting));
      posting.report().links().forEach(link -> link(series, link));
    }
    return series.build();
  }

  private static void objective(Series series, Forecast forecast, Board.Posting posting) {
    Labels labels = Labels.of("objective", forecast.objective().name());
    forecast
        .violation()
        .ifPresent(
            violation -> {
              series.gauge(
                  "violation_probability",
                  "Chance that the next period violates the objective.",
                  labels,
                  violation.probability());
              series.gauge(
                  "violation_level",
                  "Expected share of periods that violate the objective.",
                  labels,
                  violation.level());
            });
    forecast
        .objective()
        .tolerance()
        .ifPresent(
            tolerance ->
                series.gauge(
                    "violation_tolerance",
                    "Share of violating periods that is acceptable.",
                    labels,
                    tolerance));
    series.counter(
        "replayed_periods",
        "Periods replayed through the configured links.",
        labels,
        forecast.periods());
    series.counter(
        "replayed_violations",
        "Replayed periods that violated the objective.",
        labels,
        forecast.violations());
    for (ForecastState state : ForecastState.values()) {
      series.gauge(
          "forecast_state",
          "1 for the state that the forecast is in; only ready has a probability.",
          labels.add("state", state.label()),
          state == forecast.state() ? 1 : 0);
    }
    if (posting.timed()) {
      series.gauge(
          "forecast_timestamp_seconds",
          "Time of the forecast on the arrivals' clock.",
          labels,
          forecast.timeNanos() / 1e9);
      series.gauge(
          "forecast_age_seconds",
          "Wall time since the forecast was made.",
          labels,
          posting.age().toMillis() / 1e3);
    }
  }

  private static void link(Series series, LinkReport link) {
    Labels labels = Labels.of("link", link.link());
    series.gauge(
        "link_utilization_ratio",
        "Offered bits over the link's rate, in the window.",
        labels,
        link.utilization());
    series.gauge(
        "link_replayed_loss_ratio",
        "Share of the window's packets that the replay dropped.",
        labels,
        link.lossRatio());
    series.gauge(
        "link_replayed_backlog_bytes", "Unsent bytes in the replay.", labels, link.backlogBytes());
    series.gauge(
        "fit_slot_seconds",
        "Time scale at which the link's traffic is fitted.",
        labels,
        link.slotSeconds());
    link.streamRates()
        .forEach(
            (stream, rate) ->
                series.gauge(
                    "stream_packets_per_second",
                    "Mean packet rate in the window.",
                    Labels.of("stream", stream),
                    rate));
  }

  /** Gathers points under their names. */
  private static final class Series {
    private static final String PREFIX = "queuecast_";

    private final Map<String, GaugeSnapshot.Builder> gauges = new HashMap<>();
    private final Map<String, CounterSnapshot.Builder> counters = new HashMap<>();

    void gauge(String name, String help, Labels labels, double value) {
      gauges
          .computeIfAbsent(name, key -> GaugeSnapshot.builder().name(PREFIX + name).help(help))
          .dataPoint(
              GaugeSnapshot.GaugeDataPointSnapshot.builder().labels(labels).value(value).build());
    }

    void counter(String name, String help, Labels labels, long value) {
      counters
          .computeIfAbsent(name, key -> CounterSnapshot.builder().name(PREFIX + name).help(help))
          .dataPoint(
              CounterSnapshot.CounterDataPointSnapshot.builder()
                  .labels(labels)
                  .value((double) value)
                  .build());
    }

    MetricSnapshots build() {
      MetricSnapshots.Builder all = MetricSnapshots.builder();
      gauges.values().forEach(gauge -> all.metricSnapshot(gauge.build()));
      counters.values().forEach(counter -> all.metricSnapshot(counter.build()));
      return all.build();
    }
  }
}
