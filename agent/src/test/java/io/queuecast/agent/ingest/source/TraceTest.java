package io.queuecast.agent.ingest.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.fields.Lines;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Seconds;
import io.queuecast.forecast.Arrival;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TraceTest {
  private static InputSettings settings(String input) {
    return Config.parse(
            "c",
            "links: {l: {rate: 1Gbit/s}}\nstreams: {a: {path: [l]}, b: {path: [l]}}\ninput: {"
                + input
                + "}",
            Map.of())
        .input();
  }

  private static List<StreamArrival> read(String text, String input) {
    return Inputs.read(Inputs.utf8(text.translateEscapes()), settings(input), Inputs.quiet());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          Export of eth0\\r\\n\\r\\nTIME;Bytes\\r\\n1767225600,25;1.200\\r\\n;\\r\\n1767225601,5;60;\\r\\n |
          "Time (ms)"\\t"Length"\\n1767225600250\\t1200.0\\n1767225601500\\t60 |
          time,bytes,note\\r1767225600250000,"1,200","two\\nlines"\\r1767225601500000,60, |
          timestamp,size\\n1767225600250000000,1200\\n1767225601500000000,60 |
          time,bytes\\n2026-01-01 01:00:00.25+01:00,1200\\ntime,bytes\\n2026-01-01t00:00:01.5z,60 |
          time;bytes\\n01.01.2026 01:00:00,25;1200\\n2026/001 01:00:01,5;60 | time-zone: europe/berlin
          time,bytes\\n01/01/2026 00:00:00.25,1200\\n01/01/2026 00:00:01.50,60 | time-zone: UTC, time-format: 'dd/MM/yyyy HH:mm:ss.SS'
          frame.time\\tframe.len\\nJan  1, 2026 00:00:00.25 UTC\\t1200\\nJan  1, 2026 00:00:01.5 UTC\\t60 |
          1767225600.25\\t1200\\t192.0.2.1\\n1767225601.5\\t60\\t192.0.2.1 |
          1200,7,1767225600.25\\n60,7,1767225601.5 | columns: [bytes, x, time]
          when,octs\\n1767225600.25,1200\\n1767225601.5,60 | fields: {time: When, bytes: octs}
          [\\n{"meta": {"at": 1767225600250}, "n": 1200},\\n{"meta": {"at": 1767225601500}, "n": 60}] | fields: {time: meta.at, bytes: n}
          """)
  void readsAsPeopleSave(String text, String input) {
    assertThat(read(text, Objects.toString(input, "")))
        .map(StreamArrival::arrival)
        .containsExactly(
            Arrival.of(Inputs.NEW_YEAR + 250_000_000, 1200),
            Arrival.of(Inputs.NEW_YEAR + 1_500_000_000, 60));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          1\\n1.25\\n2 | | 1 1.25 2
          1\\n0.25\\n0.75 | | 1 1.25 2
          1\\n1\\n1 | values: gaps | 1 2 3
          gap_ms\\n1000\\n250 | | 1 1.25
          No.,Time\\n1,0\\n2,0.5\\n3,0.125 | | 0 0.5 0.625
          No.,Time\\n1,"1,2s"\\n2,1m 2s | | 1.2 62
          No.,Time\\n1,23:59:59.5\\n2,00:00:01 | | 86399.5 86401
          time\\n2026-10-25 01:59:00\\n2026-10-25 02:59:00\\n2026-10-25 02:00:00 | time-zone: Europe/Berlin | 1792886340 1792889940 1792890000
          """)
  void readsGapsAndClocks(String text, String input, String times) {
    assertThat(read(text, Objects.toString(input, "")))
        .map(row -> Seconds.format(row.arrival().timeNanos()))
        .containsExactly(times.split(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          time\\n2026-01-01 01:00:00 | t:2: time '2026-01-01 01:00:00' is a local time with no zone; set time-zone
          time\\n01/02/2026 01:00:00 | time-format
          time,bytes\\n"1,250",60 | decimal comma or a thousands separator
          time;bytes\\n1;100.000 | plain digits
          0.5\\n0.5\\n0.5 | --values gaps
          0,5\\n1,25 | --columns
          1.5\\t60\\t443\\n1.7\\t60\\t80 | --columns
          time,Time\\n1,2 | two columns
          when,size\\n1,2 | --field time=TITLE
          {"when": 1} | can name them
          """)
  void refusesToGuess(String text, String message) {
    assertThatThrownBy(() -> read(text, ""))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void limitsAreNamed() {
    assertThatThrownBy(() -> read("time\n1\n" + "1".repeat(Lines.LONGEST + 1), ""))
        .hasMessageContaining("longer than the limit");
    assertThatThrownBy(
            () -> read("{\"time\": 1, \"x\": " + "[".repeat(65) + "]".repeat(65) + "}", ""))
        .hasMessageContaining("nesting depth");
    assertThatThrownBy(() -> read("time,packets\n1,100000000001", ""))
        .hasMessageContaining("to 100000000000");
    assertThat(read("time,note\n1,\"stray\n2,\n3,", "")).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          source: 10.0.0.0/8, dscp: 46, protocol: tcp | a
          address: 192.0.2.9, port: [80, 440-450] | a
          destination: 10.0.0.0/8 | b
          source: '2001:db8::/32' | b
          source-port: 443 | b
          """)
  void theFirstRuleThatMatchesNamesTheStream(String conditions, String stream) throws IOException {
    byte[] capture = Inputs.write(Inputs.Format.PCAP, List.of(Arrival.of(0, 100)));
    assertThat(
            Inputs.read(
                capture,
                settings("rules: [{stream: a, " + conditions + "}, {stream: b}]"),
                Inputs.quiet()))
        .map(StreamArrival::stream)
        .containsExactly(stream);
  }

  @Test
  void aRenormalisedSampleIsNoBurstAndIsNotScaledTwice() {
    String sample =
        "{\"peer_ip_src\": \"192.0.2.1\", \"timestamp_arrival\": \"5.5\", \"sampling_rate\": 1,"
            + " \"packets\": 100, \"bytes\": 6000}";
    assertThat(read(sample, "").get(0).arrival())
        .isEqualTo(new Arrival(5_500_000_000L, 1, 60, 0, 100));
    assertThat(read(sample, "sampling-rate: 128").get(0).arrival())
        .isEqualTo(new Arrival(5_500_000_000L, 1, 60, 0, 128));
  }

  @Test
  void theFirstVersionOfTheBinaryBatchIsRead() {
    byte[] whole =
        HexFormat.of().parseHex("89514301" + "0000000b" + "02" + "0261" + "00d00f78" + "000ab817");
    assertThat(Inputs.read(whole, InputSettings.DEFAULT, Inputs.quiet()))
        .containsExactly(
            new StreamArrival("a", Arrival.of(1000, 60)),
            new StreamArrival("a", Arrival.of(1005, 1500)));
  }
}
