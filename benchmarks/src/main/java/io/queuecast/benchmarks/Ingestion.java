package io.queuecast.benchmarks;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.UUID;

/** The first release's agent and this one's take turns to work off the same topic. */
final class Ingestion {
  private static final int TURNS = 3;

  private Ingestion() {}

  /** The release is the folder of its launcher's build. */
  static void againstRelease(Path release) throws Exception {
    try (BrokerProcess broker = new BrokerProcess()) {
      compare(release, broker.address, new Workload("binary", 1, 4_000_000, 50), true);
      compare(release, broker.address, new Workload("JSON", 1, 500_000, 40), false);
    }
  }

  private static void compare(Path release, String broker, Workload workload, boolean binary)
      throws IOException, InterruptedException {
    workload.send(broker, binary, 0, workload.seconds());
    double[] before = new double[TURNS];
    double[] now = new double[TURNS];
    for (int turn = 0; turn < TURNS; turn++) {
      before[turn] = rate(AgentProcess.of(release), broker, workload);
      now[turn] = rate(AgentProcess.NOW, broker, workload);
    }
    Arrays.sort(before);
    Arrays.sort(now);
    Ratios.print(
        "  " + workload.name() + ", release", before[TURNS / 2] / 1e6, "million packets/s");
    Ratios.print("  " + workload.name() + ", now", now[TURNS / 2] / 1e6, "million packets/s");
    Ratios.print(
        workload.name() + ": now over release", now[TURNS / 2] / before[TURNS / 2], "(medians)");
  }

  /** Packets a second, from when the first have arrived until the last step has ended. */
  private static double rate(String classPath, String broker, Workload workload)
      throws IOException, InterruptedException {
    int port = AgentProcess.freePort();
    Path config =
        Files.writeString(
            Files.createTempFile("queuecast", ".yaml"),
            workload.configText(broker, UUID.randomUUID().toString(), port));
    try (AgentProcess agent = new AgentProcess(classPath, "run", config.toString())) {
      double first = total(await(agent, port, "arrivals", 1), "arrivals");
      long began = System.nanoTime();
      String last = await(agent, port, "steps", workload.steps(workload.seconds()));
      if (total(last, "skipped_steps") + total(last, "solver_failures") > 0) {
        throw new IllegalStateException(
            "the agent did not do all of the work, so its time means nothing");
      }
      return (total(last, "arrivals") - first) * 1e9 / (System.nanoTime() - began);
    } finally {
      Files.delete(config);
    }
  }

  /** The metrics, once a counter has reached a count. */
  private static String await(AgentProcess agent, int port, String counter, long count)
      throws IOException, InterruptedException {
    for (Instant limit = Instant.now().plusSeconds(600);
        agent.isAlive() && Instant.now().isBefore(limit);
        Thread.sleep(250)) {
      String metrics;
      try {
        metrics =
            agent.send(HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/metrics")));
      } catch (ConnectException starting) {
        continue;
      }
      if (total(metrics, counter) >= count) {
        return metrics;
      }
    }
    throw new IllegalStateException("the agent did not finish");
  }

  private static double total(String metrics, String counter) {
    String start = "queuecast_" + counter + "_total ";
    return metrics
        .lines()
        .filter(line -> line.startsWith(start))
        .mapToDouble(line -> Double.parseDouble(line.substring(start.length())))
        .sum();
  }
}
