package io.queuecast.agent.cli;

import io.queuecast.agent.backtest.TcpShaping;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.feed.GroupFeed;
import io.queuecast.agent.feed.TraceFeed;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.source.MergedTraces;
import io.queuecast.forecast.Outcome;
import io.queuecast.forecast.Report;
import io.queuecast.forecast.Watchdog;
import java.io.PrintWriter;
import java.time.InstantSource;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Runs the agent's forecasters over the traces that a command was given. */
final class Backtest {
  /**
   * What was wrong with the input.
   *
   * @param rejected the records that were skipped
   * @param warnings each said once
   */
  record Faults(long rejected, List<String> warnings) {}

  /** A fault that comes and goes is worded a little differently each time. */
  private static final int MOST_WARNINGS = 20;

  private Backtest() {}

  /** Progress and warnings go to {@code err}. */
  static Faults run(
      Config config,
      List<MergedTraces.Source> sources,
      InputSettings input,
      PrintWriter err,
      Consumer<Report> reports,
      Consumer<Outcome> outcomes) {

    Set<String> warnings = new LinkedHashSet<>();
    Consumer<String> warn =
        text -> {
          if (warnings.size() < MOST_WARNINGS) {
            warnings.add(text);
          }
        };
    TcpShaping shaping = new TcpShaping(config.network());
    Rejections rejections;
    try (NamedTraces rows = new NamedTraces(sources, config, input);
        ProgressBar bar = new ProgressBar(err, rows::progress)) {
      rejections = rows.rejections();
      TraceFeed feed =
          new TraceFeed(
              config,
              InstantSource.system(),
              new GroupFeed.Outputs(reports, outcomes, rejections, warn, Watchdog.NONE));
      for (MergedTraces.Row row = rows.next(); row != null; row = rows.next()) {
        feed.offer(row.record(), rows.name(row));
        shaping.add(row.record());
        bar.tick();
      }
      feed.finish();
    }
    warnings.addAll(shaping.warnings());
    warnings.forEach(err::println);
    return new Faults(rejections.total(), List.copyOf(warnings));
  }
}
