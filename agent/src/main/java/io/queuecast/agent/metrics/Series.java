package io.queuecast.agent.metrics;

import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.InfoSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.HashMap;
import java.util.Map;

/** Gathers points under their names. */
final class Series {
  private static final String PREFIX = "queuecast_";

  private final Map<String, GaugeSnapshot.Builder> gauges = new HashMap<>();
  private final Map<String, CounterSnapshot.Builder> counters = new HashMap<>();

  private final Map<String, InfoSnapshot.Builder> infos = new HashMap<>();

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

  /** A series named with {@code _info}, whose labels are all that it says. */
  void info(String name, String help, Labels labels) {
    infos
        .computeIfAbsent(name, key -> InfoSnapshot.builder().name(PREFIX + name).help(help))
        .dataPoint(InfoSnapshot.InfoDataPointSnapshot.builder().labels(labels).build());
  }

  MetricSnapshots build() {
    MetricSnapshots.Builder all = MetricSnapshots.builder();
    gauges.values().forEach(gauge -> all.metricSnapshot(gauge.build()));
    counters.values().forEach(counter -> all.metricSnapshot(counter.build()));
    infos.values().forEach(info -> all.metricSnapshot(info.build()));
    return all.build();
  }
}
