package io.queuecast.agent.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.queuecast.queue.Buffer;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Quantities as other tools print them. */
class UnitsTest {
  @ParameterizedTest
  @CsvSource({
    "100mbit, 1e8",
    "1Gbit, 1e9",
    "10G, 1e10",
    "25GbE, 2.5e10",
    "1000Mb/s, 1e9",
    "2500baseT/Full, 2.5e9",
    "94.1 Mbits/sec, 9.41e7",
    "2 MBytes/sec, 16777216"
  })
  void rates(String text, double bits) {
    assertThat(Units.bitsPerSecond(text)).isEqualTo(bits);
  }

  @Test
  void buffers() {
    assertThat(Units.buffer("1000p")).isEqualTo(new Buffer.Packets(1000));
    assertThatThrownBy(() -> Units.buffer("32Kb")).hasMessageContaining("Kb is KiB");
    assertThatThrownBy(() -> Units.buffer("10M")).hasMessageContaining("is not a buffer");
  }

  @Test
  void aToleranceOfOneIsWarnedOf() {
    String text =
        "{links: {l: {rate: 1G}}, streams: {s: {path: [l]}}, objectives: {o: {link: l, loss: 0,"
            + " interval: 1s, tolerate: %s}}}";
    PrintStream err = System.err;
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    System.setErr(new PrintStream(log, true, StandardCharsets.UTF_8));
    try {
      Stream.of("1", "1%", "100%")
          .forEach(share -> Config.parse("c", text.formatted(share), Map.of()));
    } finally {
      System.setErr(err);
    }

    assertThat(log.toString(StandardCharsets.UTF_8)).containsOnlyOnce("tolerate: 1 means 100%");
  }

  @Test
  void aNoBreakSpaceIsASpaceOutsideQuotes() {
    String text =
        "links:\n__l:_{rate:_ 1Mbit/s}\nstreams: {'a_b': {path: [l]}}\n".replace('_', (char) 0xA0);

    assertThat(Config.parse("", text, Map.of()).network().streams().get(0).name())
        .isEqualTo("a" + (char) 0xA0 + "b");
  }
}
