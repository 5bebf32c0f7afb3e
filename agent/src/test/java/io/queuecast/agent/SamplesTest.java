package io.queuecast.agent;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class SamplesTest {
  @ParameterizedTest
  @MethodSource("io.queuecast.agent.Samples#all")
  void decodesToItsTotals(Samples sample) throws IOException {
    JsonNode read =
        Cli.run("inspect", sample.path(), "--time-zone", "Europe/Berlin", "--json").json();
    assertThat(
            new Samples(
                sample.file(),
                read.get("packets").asLong(),
                read.get("bytes").asLong(),
                read.get("first").asText(),
                read.get("last").asText()))
        .isEqualTo(sample);
    assertThat(read.get("rejected").asInt())
        .isEqualTo(sample.file().startsWith("truncated") ? 1 : 0);
  }

  @ParameterizedTest
  @CsvSource({
    "truncated.pcap, cut short",
    "offload.pcap, --mss 1460",
    "goflow2-ipfix-rate0.ndjson, means unknown",
    "goflow2-ipfix-rate0.ndjson, within 10 s",
    "goflow1.ndjson, within 1 s",
    "sfacctd-renormalized.ndjson, sampled 1 in 100"
  })
  void inspectSaysWhatIsAmiss(String file, String note) {
    assertThat(Cli.run("inspect", Outside.shared("inputs/" + file)).out()).contains(note);
  }

  @Test
  void mergedFramesAreSplit() {
    assertThat(Cli.run("inspect", Outside.shared("inputs/offload.pcap"), "--mss", 1460).out())
        .containsPattern("packets +13\\s+bytes +19682");
  }

  @Test
  void aLocalTimeNeedsItsZone() {
    Path file = Outside.shared("inputs/pmacctd-local.ndjson");
    assertThat(Cli.run("inspect", file).err()).contains("--time-zone");
    assertThat(Cli.run("inspect", file, "--time-zone", "Berlin").err())
        .contains("--time-zone: 'Berlin' is not a time zone");
  }
}
