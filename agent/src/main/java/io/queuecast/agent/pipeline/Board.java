package io.queuecast.agent.pipeline;

import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Report;
import io.queuecast.network.Network;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * The latest report of each group that this agent runs. The pipeline posts finished reports, and
 * scrapes read them without waiting. Staleness is judged when reading, so that a stuck pipeline
 * cannot leave an old probability standing.
 */
public final class Board {
  /**
   * A report as readers see it.
   *
   * @param timed whether a step has ended, without which the report's time means nothing
   * @param age on the wall clock, since it was posted
   */
  public record Posting(Network group, Report report, boolean timed, Duration age) {}

  /** So many of a group's latest steps are kept for the status page. */
  private static final int HISTORY_STEPS = 300;

  private record Posted(
      Network group, Report report, boolean timed, Instant at, Deque<List<Forecast>> history) {}

  private final Map<String, Posted> groups = new ConcurrentSkipListMap<>();
  private final InstantSource clock;
  private final Duration staleAfter;

  public Board(InstantSource clock, Duration staleAfter) {
    this.clock = clock;
    this.staleAfter = staleAfter;
  }

  /** Shows what can be said of a group before its first report. */
  public void claim(String key, Network group) {
    groups.put(
        key,
        new Posted(
            group,
            Forecaster.beforeArrivals(group),
            false,
            clock.instant(),
            new java.util.concurrent.ConcurrentLinkedDeque<>()));
  }

  public void post(String key, Report report) {
    Posted earlier = Objects.requireNonNull(groups.get(key));
    earlier.history.add(report.forecasts());
    if (earlier.history.size() > HISTORY_STEPS) {
      earlier.history.remove();
    }
    groups.put(key, new Posted(earlier.group, report, true, clock.instant(), earlier.history));
  }

  /** An objective's latest forecasts, oldest first. */
  public List<Forecast> history(String objective) {
    return groups.values().stream()
        .flatMap(posted -> posted.history.stream())
        .flatMap(List::stream)
        .filter(forecast -> forecast.objective().name().equals(objective))
        .toList();
  }

  void release(String key) {
    groups.remove(key);
  }

  public List<Posting> read() {
    return groups.values().stream().map(this::read).toList();
  }

  /** A group's report, if its input has stopped. */
  Optional<Report> staleReport(String key) {
    return Optional.ofNullable(groups.get(key))
        .map(this::read)
        .filter(p -> isStale(p.timed, p.age))
        .map(Posting::report);
  }

  private Posting read(Posted posted) {
    Duration age = Duration.between(posted.at, clock.instant());
    Report report = posted.report;
    if (isStale(posted.timed, age)) {
      report = report.stale();
    }
    return new Posting(posted.group, report, posted.timed, age);
  }

  private boolean isStale(boolean timed, Duration age) {
    return timed && age.compareTo(staleAfter) > 0;
  }
}
