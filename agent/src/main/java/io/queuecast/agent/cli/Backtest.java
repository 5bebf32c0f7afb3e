package io.queuecast.agent.cli;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.feed.Frontier;
import io.queuecast.agent.feed.Groups;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.source.MergedTraces;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Outcome;
import io.queuecast.forecast.Report;
import io.queuecast.network.Network;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/** Runs the agent's forecasters over traces, holding arrivals for the same grace period. */
final class Backtest {
  private static final class Group {
    final Forecaster forecaster;
    final Frontier frontier;
    long newestNanos = Frontier.NONE;

    Group(Forecaster forecaster, Frontier frontier) {
      this.frontier = frontier;
      this.forecaster = forecaster;
    }
  }

  private final Config config;
  private final Groups groups;
  private final Rejections rejections;
  private final Function<Network, Group> starter;
  private final Map<String, Group> running = new LinkedHashMap<>();

  Backtest(
      Config config, Rejections rejections, Consumer<Report> reports, Consumer<Outcome> outcomes) {
    this.config = config;
    this.rejections = rejections;
    groups = new Groups(config);
    starter =
        network ->
            new Group(
                new Forecaster(network, config.timing(), reports, outcomes),
                new Frontier(config.timing()));
    groups.byKey().forEach((key, network) -> running.put(key, starter.apply(network)));
  }

  void run(List<MergedTraces.Source> sources, InputSettings input, PrintWriter err) {
    for (MergedTraces.Source source : sources) {
      if (source.stream() != null && groups.place(source.stream()) == null) {
        throw new BadInputException(groups.unknown(source.stream()));
      }
    }
    try (MergedTraces rows = new MergedTraces(sources, input, rejections);
        ProgressBar bar = new ProgressBar(err, rows::progress)) {
      for (MergedTraces.Row row = rows.next(); row != null; row = rows.next()) {
        if (row.record().stream() == null && input.rules().isEmpty()) {
          throw rows.unnamed(row);
        }
        offer(row.record(), rows.name(row.source()));
        bar.tick();
      }
    }
    running.values().forEach(group -> group.forecaster.advanceTo(group.newestNanos));
  }

  private void offer(StreamArrival row, String trace) {
    String stream = row.stream();
    Groups.Place place = groups.place(stream);
    if (stream == null || place == null) {
      groups.reject(row, () -> trace + ": ", rejections);
      return;
    }
    Group group =
        running.computeIfAbsent(
            place.group(), key -> groups.discover(key).map(starter).orElse(null));
    if (group == null) {
      rejections.add(Rejection.OVER_LIMIT, () -> trace + ": " + Groups.overLimit(stream));
      return;
    } else if (!group.forecaster.offer(place.index(), row.arrival())) {
      rejections.add(
          Rejection.LATE, () -> trace + ": " + Groups.late(stream, row.arrival().timeNanos()));
    }
    group.newestNanos = group.frontier.add(row.arrival().timeNanos());
    group.forecaster.advanceTo(group.newestNanos - config.graceNanos());
  }
}
