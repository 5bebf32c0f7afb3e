package io.queuecast.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.Cli;
import io.queuecast.agent.Outside;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  @TempDir private Path folder;

  private Path config(String objective) throws IOException {
    return Files.writeString(
        folder.resolve("c.yaml"),
        """
        links: {wan: {rate: 3.6Mbit/s, buffer: 32 packets}}
        streams: {lan: {path: [wan]}}
        objectives: {'%s': {link: wan, loss: 1%%, interval: 1s}}
        """
            .formatted(objective));
  }

  @Test
  void backtestOfARealCallIsSkilfulAndCalibrated() throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("c.yaml"),
            """
            lead: 0s
            links: {wan: {rate: 1Mbit/s, buffer: 16000B}}
            streams: {call: {path: [wan]}}
            objectives: {o: {link: wan, loss: 1%, interval: 1s}}
            """);
    JsonNode score =
        Cli.run("backtest", config, "call=" + Outside.shared("traces/meet-5g.csv.gz"), "--json")
            .json()
            .at("/objectives/o");
    assertThat(score.get("periods").asInt()).isEqualTo(356);
    assertThat(score.get("violations").asInt()).isEqualTo(73);
    assertThat(score.get("skill").asDouble()).isGreaterThanOrEqualTo(0.6);
    assertThat(score.get("ratio").asDouble()).isBetween(0.7, 1.4);
  }

  @Test
  void aModelAllowsForBurstsShorterThanItsSlots() throws IOException {
    JsonNode score =
        Cli.run(
                "backtest",
                Outside.shared("faults/microbursts.yaml"),
                "s=" + Outside.shared("faults/microbursts.csv.gz"),
                "--json")
            .json()
            .at("/objectives/loss");
    assertThat(score.get("violations").asInt()).isEqualTo(18);
    assertThat(score.get("model_ratio").asDouble()).isBetween(0.5, 2.0);
  }

  @Test
  void backtestWritesARowAPeriodAndKeepsNamesAsText() throws IOException {
    Path trace =
        Files.write(
            folder.resolve("t.csv"),
            Stream.concat(Stream.of("time"), IntStream.range(0, 6600).mapToObj(i -> "" + i / 100.0))
                .toList());
    Path rows = folder.resolve("rows.csv");
    Cli result = Cli.run("backtest", config("=SUM(1,2)"), "lan=" + trace, "--forecasts", rows);
    assertThat(result.out()).containsPattern("=SUM\\(1,2\\) +2 +0 ").contains("Reliability");
    assertThat(Files.readAllLines(rows))
        .hasSize(3)
        .startsWith("start,objective,probability,model_probability,violated,level");
    assertThat(Files.readAllLines(rows).get(1))
        .startsWith("63,\"'=SUM(1,2)\",")
        .containsPattern(",0,[-+.E0-9]+$");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3000})
  void oneRecordDatedYearsAheadChangesNothing(int line) throws IOException {
    List<String> rows = new ArrayList<>(List.of("time"));
    IntStream.range(0, 7000).forEach(i -> rows.add("" + i / 100.0));
    Path trace = folder.resolve("t.csv");
    JsonNode clean =
        Cli.run("backtest", config("o"), "lan=" + Files.write(trace, rows), "--json").json();
    rows.add(line, "300000000");
    assertThat(clean.at("/objectives/o/periods").asInt()).isEqualTo(6);
    JsonNode stray =
        Cli.run("backtest", config("o"), "lan=" + Files.write(trace, rows), "--json").json();
    assertThat(stray.get("objectives")).isEqualTo(clean.get("objectives"));
    assertThat(stray.get("rejected").asInt()).isOne();
  }

  @Test
  void aFailedBacktestDestroysNothing() throws IOException {
    Path rows = Files.writeString(folder.resolve("rows.csv"), "time\n1\n");
    assertThat(Cli.run("backtest", config("o"), "lan=missing.csv", "--forecasts", rows).err())
        .contains("missing.csv: no such file");
    assertThat(Cli.run("backtest", config("o"), "lan=" + rows, "--forecasts", rows).err())
        .contains("is an input");
    assertThat(rows).hasContent("time\n1\n");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("rows.csv", "c.yaml");
  }

  @Test
  void inspectScalesBySamplingAndCountsBadRows() throws IOException {
    Path trace = folder.resolve("t.csv.gz");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(trace))) {
      out.write(
          "time,bytes,sampling_rate\n1767225600.000000001,100,10\nsoon,1,1\n1767225601.5,50,\n"
              .getBytes(StandardCharsets.UTF_8));
    }
    assertThat(Cli.run("inspect", trace, "--json").json().toString())
        .contains(
            "\"format\":\"csv\",\"packets\":11,\"bytes\":1050,\"first\":\"1767225600.000000001\",\"last\":\"1767225601.5\",\"rejected\":1");
  }

  @Test
  void aUsersMistakeIsOneLineAndStatusTwo() throws IOException {
    Path config = config("o");
    for (Cli result :
        List.of(
            Cli.run("check", "missing.yaml"),
            Cli.run("check", folder),
            Cli.run("inspect", config),
            Cli.run("inspect", folder),
            Cli.run("run", config),
            Cli.run(
                "simulate",
                Files.writeString(
                    folder.resolve("d.yaml"),
                    "discover: {link: {rate: 1Gbit/s}, objective: {loss: 0, interval: 1s}}")),
            Cli.run("backtest", config, "wan=x.csv"),
            Cli.run("publish", "x.csv", "--bootstrap-servers", "a", "--topic", "t"))) {
      assertThat(result.status()).isEqualTo(2);
      assertThat(result.err()).startsWith("queuecast: ").hasLineCount(1);
    }
    assertThat(Cli.run().status()).isEqualTo(2);
  }
}
