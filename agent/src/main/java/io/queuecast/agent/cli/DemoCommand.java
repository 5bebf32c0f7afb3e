package io.queuecast.agent.cli;

import io.queuecast.agent.Agent;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.config.KafkaSettings;
import io.queuecast.agent.demo.DemoTraffic;
import io.queuecast.agent.demo.EmbeddedBroker;
import io.queuecast.agent.kafka.broker.Publisher;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.ForecastState;
import io.queuecast.forecast.Prediction;
import io.queuecast.forecast.Report;
import io.queuecast.network.Objective;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "demo",
    description =
        "Run the agent on a broker of its own, with traffic that drifts into overload and out"
            + " again.")
final class DemoCommand implements Callable<Integer> {
  private static final long TICK_MILLIS = 100;
  private static final String ROW = "%-9s %-12s %-18s %12s %12s %10s%n";

  @Spec private CommandSpec spec;

  @Option(
      names = "--port",
      paramLabel = "N",
      defaultValue = "9464",
      description = "The HTTP port (default: ${DEFAULT-VALUE}).")
  private int port;

  @Option(
      names = "--bootstrap-servers",
      paramLabel = "S",
      description =
          "Only send the demo's traffic to these brokers, for an agent that runs elsewhere.")
  private @Nullable String servers;

  private long printedNanos;

  @Override
  public Integer call() throws Exception {
    if (port < 0 || port > 65535) {
      throw new BadInputException("--port " + port + " is not a port from 0 to 65535");
    }
    PrintWriter err = spec.commandLine().getErr();
    try (Lifetime lifetime = new Lifetime()) {
      Config config =
          DemoTraffic.config(servers == null ? startBroker(lifetime, err) : servers, port);
      KafkaSettings kafka = config.kafka().orElseThrow();
      Publisher publisher =
          lifetime.open(() -> new Publisher(kafka.client(), kafka.topics().get(0), true));
      Agent agent = servers == null ? lifetime.open(() -> new Agent(config)) : null;
      err.println((agent == null ? "Sending traffic" : "Open " + agent.url()) + ". Ctrl-C stops.");
      // The first window is filled from the past, so that forecasts show at once.
      long backfill =
          config.timing().windowNanos() + config.graceNanos() + 2 * config.timing().stepNanos();
      DemoTraffic traffic = new DemoTraffic(nowNanos() - backfill, nowNanos());
      while (lifetime.whileOpen(() -> traffic.generateUntil(nowNanos(), publisher::send))) {
        if (agent != null && agent.failure().isDone()) {
          throw RunCommand.stopped(agent.failure().get());
        } else if (agent != null) {
          agent.latest().read().forEach(current -> print(current.report()));
        }
        Thread.sleep(TICK_MILLIS);
      }
    }
    return 0;
  }

  private static String startBroker(Lifetime lifetime, PrintWriter err) throws Exception {
    if (DemoCommand.class.getResource("/kafka/server/KafkaRaftServer.class") == null) {
      throw new BadInputException("this build has no broker of its own; give --bootstrap-servers");
    }
    err.println("Starting a Kafka broker on loopback...");
    return lifetime.open(EmbeddedBroker::new).address();
  }

  private static long nowNanos() {
    return System.currentTimeMillis() * 1_000_000;
  }

  private void print(Report report) {
    if (report.timeNanos() <= printedNanos
        || report.forecasts().stream().allMatch(f -> f.state() == ForecastState.WARMING_UP)) {
      return;
    }
    PrintWriter out = spec.commandLine().getOut();
    if (printedNanos == 0) {
      out.printf(ROW, "UTC", "objective", "state", "probability", "level", "replayed");
    }
    printedNanos = report.timeNanos();
    String time = Instant.EPOCH.plusNanos(printedNanos).toString().substring(11, 19);
    for (Forecast forecast : report.forecasts()) {
      Objective objective = forecast.objective();
      Optional<Prediction> violation = forecast.prediction();
      boolean over = violation.filter(v -> v.level() > objective.tolerance().orElse(1)).isPresent();
      out.printf(
          ROW,
          time,
          objective.name(),
          over ? "over tolerance" : forecast.state().label(),
          violation.map(v -> Table.format(v.probability())).orElse("-"),
          violation.map(v -> Table.format(v.level())).orElse("-"),
          forecast.history().violations() + "/" + forecast.history().periods());
    }
  }
}
