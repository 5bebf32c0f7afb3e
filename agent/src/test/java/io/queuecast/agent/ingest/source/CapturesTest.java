package io.queuecast.agent.ingest.source;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.luben.zstd.ZstdOutputStream;
import io.queuecast.agent.Cli;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.StreamArrival;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorOutputStream;
import org.apache.commons.lang3.ArrayUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Captures as real links, tunnels and tools leave them. */
class CapturesTest {
  private static final String MACS = "020000000001 020000000002 ";

  /** UDP from 192.0.2.1:40000 to 198.51.100.7:5004, of 1000 bytes with its IP header. */
  private static final String PACKET =
      "450003e8 00000000 40110000 c0000201 c6336407 9c40138c 03d40000";

  private static final Map<String, String> PARTS =
      Map.of(
          "MACS", MACS,
          "IN_GRE", MACS + "0800 45000000 00000000 402f0000 0a000001 0a000002",
          "IN_UDP", MACS + "0800 45000000 00000000 40110000 0a000001 0a000002",
          "WIFI", "0000 " + MACS + "020000000003 0000");

  private static final String CONFIG =
      """
      links: {l: {rate: 1Mbit/s, buffer: 9 packets}}
      streams: {s: {path: [l]}}
      objectives: {o: {link: l, loss: 0, interval: 1s}}
      input: {%s rules: [{stream: s, destination: 198.51.100.0/24, port: 5004}]}
      """;

  @TempDir private Path folder;

  private static byte[] hex(String text) {
    String whole = text;
    for (Map.Entry<String, String> part : PARTS.entrySet()) {
      whole = whole.replace(part.getKey(), part.getValue());
    }
    return HexFormat.of().parseHex(whole.replace(" ", ""));
  }

  /** A packet a second behind each of these headers. */
  private static byte[] pcap(int magic, int linkType, int fromSecond, String... headers) {
    ByteBuffer out =
        ByteBuffer.allocate(4096)
            .putInt(magic)
            .putInt(0x20004)
            .putLong(0)
            .putInt(200)
            .putInt(linkType);
    for (int i = 0; i < headers.length; i++) {
      byte[] frame = hex(headers[i] + PACKET);
      out.putInt(fromSecond + i)
          .putInt(0)
          .putInt(frame.length)
          .putInt(hex(headers[i]).length + 1000);
      out.put(new byte[magic == 0xA1B2CD34 ? 8 : 0]).put(frame);
    }
    return ArrayUtils.subarray(out.array(), 0, out.position());
  }

  private static byte[] ethernet(int fromSecond) {
    return pcap(0xA1B2C3D4, 1, fromSecond, "MACS 0800", "MACS 0800");
  }

  private Path file(String name, byte[] bytes) throws IOException {
    return Files.write(folder.resolve(name), bytes);
  }

  private static JsonNode inspect(Object... arguments) throws IOException {
    return Cli.run(ArrayUtils.addAll(new Object[] {"inspect", "--json"}, arguments)).json();
  }

  @ParameterizedTest
  @CsvSource({
    "two VLAN tags, 1, MACS 88a80001 81000002 0800, 1022",
    "two MPLS labels, 1, MACS 8847 00010040 00020140, 1022",
    "a pseudowire, 1, MACS 8847 00020140 00000000 MACS 0800, 1036",
    "PPPoE in a VLAN, 1, MACS 81000002 8864 1100000103ea 0021, 1026",
    "PPP, 9, 0021, 1002",
    "PPP with its address and a short protocol, 9, ff03 21, 1003",
    "Cisco HDLC, 104, 0f00 0800, 1004",
    "radiotap, 127, 00000800 00000000 0801 WIFI aaaa03000000 0800, 1032",
    "radiotap with QoS and padding, 127, 00000800 00000000 8801 WIFI 0000 0000 aaaa03000000 0800,"
        + " 1036",
    "Linux's any, 113, 0004 0001 0006 0200000000010000 0800, 1014",
    "ERSPAN I, 1, IN_GRE 000088be MACS 0800, 1014",
    "ERSPAN II, 1, IN_GRE 100088be 00000001 10000001 00000000 MACS 81000002 0800, 1018",
    "ERSPAN III, 1, IN_GRE 100022eb 00000001 20000001 00000000 00000001 0000000000000000 MACS 0800,"
        + " 1014",
    "GRE with a key, 1, IN_GRE 20000800 00000007, 1014",
    "VXLAN, 1, IN_UDP c35012b5 00000000 08000000 00000100 MACS 0800, 1014"
  })
  void rulesAndSizesSeeThrough(String what, int linkType, String headers, long bytes) {
    InputSettings settings =
        Config.parse(
                "",
                CONFIG.formatted(what.matches("GRE.*|VXLAN") ? "unwrap: [vxlan, gre]," : ""),
                Map.of())
            .input();

    List<StreamArrival> rows =
        Inputs.read(pcap(0xA1B2C3D4, linkType, 1, headers), settings, Inputs.quiet());

    assertThat(rows)
        .map(row -> row.stream() + " " + row.arrival().bytes())
        .containsExactly("s " + bytes);
  }

  @Test
  void aRunInWhichNothingMatchesFailsWithARemedyThatWorks() throws IOException {
    Path config = Files.writeString(folder.resolve("c.yaml"), CONFIG.formatted(""));
    Path trace =
        file("t", pcap(0xA1B2C3D4, 1, 1, "IN_UDP c35012b5 00000000 08000000 00000100 MACS 0800"));

    Cli refused = Cli.run("backtest", config, trace);

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err())
        .contains("source 10.0.0.1", "destination-port 4789", "--unwrap vxlan");
    assertThat(Cli.run("backtest", config, trace, "--unwrap", "vxlan").err())
        .doesNotContain("no rule");
  }

  @Test
  void interfacesAndDirectionsAreNotSummedSilently() throws IOException {
    String cooked = "0800 0000 0000000%d 0001 0%d 06 0200000000010000";
    byte[] forwarded =
        pcap(
            0xA1B2C3D4,
            276,
            1,
            cooked.formatted(2, 0),
            cooked.formatted(3, 4),
            cooked.formatted(3, 4));
    Path trace = file("t", forwarded);
    String config = CONFIG.formatted("").replace("port: 5004", "interface: 3, direction: out");

    assertThat(inspect(trace).at("/notes/0").asText())
        .contains("interface 2 in has 1 packets and 1014 B", "interface 3 out has 2");
    assertThat(inspect(trace, "--direction", "in").path("packets").asInt()).isEqualTo(1);
    assertThat(inspect(trace, "--interface", "3").path("packets").asInt()).isEqualTo(2);
    assertThat(inspect(trace, "--interface", "3").path("notes")).isEmpty();
    assertThat(Cli.run("inspect", trace, "--interface", "4").err())
        .contains("none is of that interface");
    assertThat(Inputs.read(forwarded, Config.parse("", config, Map.of()).input(), Inputs.quiet()))
        .map(StreamArrival::stream)
        .containsExactly(null, "s", "s");
  }

  @Test
  void pcapngGivesNamesAndDirections() throws IOException {
    String packet =
        "00000006 00000048 00000000 00000000 00000001 0000001c 000003e8 "
            + PACKET
            + " 00020004 0000000%d 00000000 00000048 ";
    Path trace =
        file(
            "t",
            hex(
                "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c 00000001 00000020"
                    + " 00650000 000000c8 00020004 77616e30 00000000 00000020 "
                    + packet.formatted(1)
                    + packet.formatted(2)
                    + packet.formatted(2)));

    assertThat(inspect(trace).at("/notes/0").asText()).contains("interface wan0 out has 2");
    assertThat(inspect(trace, "--interface", "wan0", "--direction", "in").path("bytes").asInt())
        .isEqualTo(1000);
  }

  @Test
  void rotatedFilesAreOneTraceWhateverTheirPacking() throws IOException {
    ByteArrayOutputStream zstd = new ByteArrayOutputStream();
    ByteArrayOutputStream lz4 = new ByteArrayOutputStream();
    try (OutputStream one = new ZstdOutputStream(zstd);
        OutputStream other = new FramedLZ4CompressorOutputStream(lz4)) {
      one.write(ethernet(3));
      other.write(ethernet(1));
    }
    file("cap0", zstd.toByteArray());
    file("cap1", lz4.toByteArray());
    file("cap2", pcap(0xA1B2CD34, 1, 5, "MACS 0800", "MACS 0800"));
    file("cap3", ArrayUtils.addAll(ethernet(7), ethernet(9)));
    file("cap4", pcap(0xA1B2C3D4, 1, 0));
    file("cap5", new byte[0]);

    JsonNode all = inspect("s=" + folder + "/cap*");

    assertThat(List.of("packets", "bytes", "first", "last", "rejected"))
        .map(key -> all.path(key).asInt())
        .containsExactly(10, 10_140, 1, 10, 0);
    assertThat(Cli.run("fit", folder + "/cap?", "--json").json().path("packet-size").asText())
        .isEqualTo("1014B");
    assertThat(Cli.run("inspect", folder + "/cap[45]").err()).contains("is empty");
    assertThat(Cli.run("inspect", folder + "/none*").err()).contains("none matches");
  }

  @Test
  void binaryBytesAreInNoMessage() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < 50; i++) {
      byte[] noise = new byte[random.nextInt(100, 5000)];
      random.nextBytes(noise);

      assertThat(Cli.run("inspect", file("t", noise)).err())
          .contains("binary data")
          .matches("[ -~\\n]*");
    }
  }
}
