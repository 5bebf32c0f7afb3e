package io.queuecast.agent.cli;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.ingest.MergedTraces;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.pipeline.Groups;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.forecast.Arrival;
import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Outcome;
import io.queuecast.forecast.Report;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** Runs the agent's forecasters over traces, holding arrivals for the same grace period. */
final class Backtest {
  private static final class Group {
    final Forecaster forecaster;
    long newestNanos = -Arrival.LATEST_NANOS;

    Group(Forecaster forecaster) {
      this.forecaster = forecaster;
    }
  }

  private final Config config;
  private final Groups groups;
  private final Rejections rejections;
  private final Map<String, Group> running = new LinkedHashMap<>();

  Backtest(
      Config config, Rejections rejections, Consumer<Report> reports, Consumer<Outcome> outcomes) {
    this.config = config;
    this.rejections = rejections;
    groups = new Groups(config.network());
    groups
        .byKey()
        .forEach(
            (key, network) ->
                running.put(
                    key, new Group(new Forecaster(network, config.timing(), reports, outcomes))));
  }

  void run(List<MergedTraces.Source> sources, PrintWriter err) {
    for (MergedTraces.Source source : sources) {
      if (source.stream() != null && groups.place(source.stream()) == null) {
        throw new BadInputException(groups.unknown(source.stream()));
      }
    }
    try (MergedTraces rows = new MergedTraces(sources, rejections);
        ProgressBar bar = new ProgressBar(err, rows::progress)) {
      for (MergedTraces.Row row = rows.next(); row != null; row = rows.next()) {
        offer(row, rows.name(row.source()));
        bar.tick();
      }
    }
    running.values().forEach(group -> group.forecaster.advanceTo(group.newestNanos));
  }

  private void offer(MergedTraces.Row row, String trace) {
    Groups.Place place = groups.place(row.stream());
    if (place == null) {
      rejections.add(Rejection.UNKNOWN_STREAM, () -> trace + ": " + groups.unknown(row.stream()));
      return;
    }
    Group group = Objects.requireNonNull(running.get(place.group()));
    if (!group.forecaster.offer(place.index(), row.arrival())) {
      rejections.add(Rejection.LATE, () -> trace + ": " + Groups.late(row.stream(), row.arrival()));
    }
    group.newestNanos = Math.max(group.newestNanos, row.arrival().timeNanos());
    group.forecaster.advanceTo(group.newestNanos - config.graceNanos());
  }
}
