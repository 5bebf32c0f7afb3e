package io.queuecast.agent;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.text.Seconds;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Scores the forecaster on a network and on samples of the real traces, for docs/accuracy.md. It is
 * too slow for every build.
 */
class TracesAccuracy {
  @TempDir private Path folder;

  /** The full trace violates in 285 of 3082 seconds on this link. */
  @ParameterizedTest
  @ValueSource(ints = {4, 10, 16})
  void sampled(int oneIn) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    Path trace = folder.resolve("sampled.csv");
    try (BufferedReader all = Outside.trace("bellcore-lan")) {
      Files.write(
          trace,
          all.lines().filter(line -> line.equals("time") || random.nextInt(oneIn) == 0).toList());
    }
    Path config =
        Files.writeString(
            folder.resolve("c.yaml"),
            """
            links: {wan: {rate: 3.6Mbit/s, buffer: 128 packets}}
            streams: {lan: {path: [wan]}}
            objectives: {o: {link: wan, loss: 1%, interval: 1s}}
            """);
    JsonNode score =
        Cli.run("backtest", config, "lan=" + trace, "--sampling-rate", oneIn, "--json")
            .json()
            .at("/objectives/o");
    double ratio = score.path("mean_unscored_forecast").asDouble() / (285.0 / 3082);
    System.out.printf(
        "| 1 in %d | %d | %.2f |%n", oneIn, score.path("unscored_periods").asInt(), ratio);
    assertThat(ratio).isBetween(0.5, 2.0);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 3})
  void aNetwork(int lead) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("c.yaml"),
            "lead: "
                + lead
                + "s\n"
                + Files.readString(Outside.ROOT.resolve("examples/campus.yaml")));
    JsonNode scores =
        Cli.run(
                Stream.concat(
                        Stream.of("backtest", config, "--json"), campusTraces(folder).stream())
                    .toArray())
            .json()
            .get("objectives");
    scores.properties().forEach(score -> print(score.getKey(), score.getValue()));
    assertThat(scores)
        .hasSize(4)
        .allSatisfy(
            score -> {
              assertThat(score.get("violations").asDouble() / score.get("periods").asDouble())
                  .isBetween(0.05, 0.3);
              // Across a lead this traffic is hardly predictable, so it need only not be clearly
              // worse.
              assertThat(score.at(lead == 0 ? "/skill" : "/skill_interval/1").asDouble())
                  .isPositive();
              assertThat(score.get("model_ratio").asDouble()).isBetween(0.5, 2.0);
            });
  }

  /** The streams of examples/campus.yaml, as a command takes them. */
  static List<String> campusTraces(Path folder) throws IOException {
    return List.of(
        "lan-a=" + stretch(folder, "bellcore-lan", 0),
        "lan-b=" + stretch(folder, "bellcore-lan", 1500),
        "xr=" + stretch(folder, "xr-offload", 0));
  }

  /** 500 seconds of a trace, moved to start at 0. */
  private static Path stretch(Path folder, String trace, int from) throws IOException {
    try (BufferedReader all = Outside.trace(trace)) {
      List<String> lines = new ArrayList<>(List.of(all.readLine()));
      all.lines()
          .map(line -> line.split(",", 2))
          .forEach(
              cells -> {
                long nanos = Seconds.parse(cells[0]) - from * 1_000_000_000L;
                if (nanos >= 0 && nanos < 500e9) {
                  lines.add(Seconds.format(nanos) + (cells.length > 1 ? "," + cells[1] : ""));
                }
              });
      return Files.write(folder.resolve(trace + from + ".csv"), lines);
    }
  }

  private static void print(String name, JsonNode score) {
    System.out.printf(
        "| %s | %s of %s | %.3f | %.2f | %.2f |%n",
        name,
        score.get("violations"),
        score.get("periods"),
        score.get("skill").asDouble(),
        score.get("ratio").asDouble(),
        score.get("model_ratio").asDouble());
  }
}
