package io.queuecast.agent.ingest.source;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.Cli;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.StreamArrival;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Flow logs and dissectors' text. In these tests a ¶ ends a line, a → is a tab, and ' stands for ".
 */
class LogsTest {
  @TempDir private Path folder;

  private static String text(String written) {
    return written.replace('¶', '\n').replace('→', '\t').replace('\'', '"');
  }

  private Cli run(String command, String written, String options) throws IOException {
    Path trace = Files.writeString(folder.resolve("t"), text(written));
    return Cli.run(
        Stream.concat(
                Stream.of(command, trace, "--json"),
                Stream.of(options.split(" ")).filter(own -> !own.isEmpty()))
            .toArray());
  }

  private static String totals(JsonNode found) {
    return Stream.of("packets", "bytes", "first", "last", "rejected")
        .map(key -> found.path(key).asText())
        .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "`#separator"
            + " \\x09¶#fields→ts→id.orig_h→duration→orig_bytes→orig_pkts→orig_ip_bytes→resp_pkts→resp_ip_bytes¶#types→time¶5.5→192.0.2.1→2→10→3→300→0→0¶6→192.0.2.1→-→-→0→0→4→4000¶#close→x`"
            + " | 7 4300 5.5 7.5 0",
        "{'ts': 5.5, 'id.orig_h': '192.0.2.1', 'duration': 2, 'orig_pkts': 3, 'orig_ip_bytes': 300,"
            + " 'resp_pkts': 4, 'resp_ip_bytes': 4000} | 7 4300 5.5 7.5 0",
        "ts,te,td,sa,ipkt,ibyt,opkt,obyt¶1970-01-01 00:00:05,1970-01-01"
            + " 00:00:07,2.5,192.0.2.1,3,300,0,0¶Summary¶flows,bytes¶1,300 | 3 300 5 7.5 0",
        "firstSeen,duration,proto,srcAddr,packets,bytes,flows¶1970-01-01"
            + " 00:00:05.500,2.000,6,192.0.2.1,3,300,1 | 3 300 5.5 7.5 0",
        "[{'first': '1970-01-01T00:00:05.500', 'last': '1970-01-01T00:00:07.500', 'in_packets': 3,"
            + " 'in_bytes': 300}] | 3 300 5.5 7.5 0",
        "StartTime,Dur,Proto,SrcAddr,TotPkts,TotBytes,SrcBytes¶1970/01/01"
            + " 00:00:05.500000,2.0,tcp,192.0.2.1,7,4300,300 | 7 4300 5.5 7.5 0",
        "StartTime,Dur,SrcPkts,DstPkts,SrcBytes,DstBytes¶5.5,2.0,3,4,300,4000 | 7 4300 5.5 7.5 0",
        "{'timestamp': '1970-01-01T00:01:00.0+0000', 'flow_id': 1, 'event_type': 'alert', 'flow':"
            + " {'pkts_toserver': 2, 'bytes_toserver': 200}}¶{'timestamp':"
            + " '1970-01-01T00:01:00.0+0000', 'flow_id': 1, 'event_type': 'flow', 'flow':"
            + " {'pkts_toserver': 3, 'pkts_toclient': 4, 'bytes_toserver': 300, 'bytes_toclient':"
            + " 4000, 'start': '1970-01-01T00:00:05.5+0000', 'end':"
            + " '1970-01-01T00:00:07.5+0000'}}¶{'flow_id': 1, 'event_type': 'netflow', 'netflow':"
            + " {'pkts': 3, 'bytes': 300}} | 7 4300 5.5 7.5 0",
        "frame.time_delta,ip.len,ipv6.plen¶0.0,100,¶0.5,,60¶0.25,100, | 3 300 0 0.75 0",
        "frame.time,frame.len,_ws.col.Info¶Jan  1, 1970 00:00:05.500000000 UTC,100,Seq=1, Ack=1 | 1"
            + " 100 5.5 5.5 0",
        "5.500000 IP 192.0.2.1.1 > 192.0.2.2.2: UDP, length 58¶5.750000 IP6 ::1.1 > ::2.2: Flags"
            + " [.], options [TS val 1 ecr 2], length 14 | 2 200 5.5 5.75 0",
        "5.500000 02:00:00:00:00:01 > 02:00:00:00:00:02, ethertype ARP (0x0806), length 42: Request"
            + " who-has 192.0.2.1, length 28 | 1 42 5.5 5.5 0"
      })
  void theTotalsAreRight(String log, String totals) throws IOException {
    JsonNode found = run("inspect", log, "--time-zone UTC").json();

    assertThat(totals(found)).isEqualTo(totals);
    assertThat(found.path("notes").toString())
        .doesNotContain("looks like", "no size", "within 60 s");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "time,bytes,pkt_count¶1,300,3 | --field 'packets=pkt_count' | --field packets=pkt_count | 3"
            + " 300 1 1 0",
        "{'time': 1, 'bytes': 300, 'numPackets': 3} | --field 'packets=numPackets' | --field"
            + " packets=numPackets | 3 300 1 1 0",
        "time,wirelen¶1,300 | --field 'bytes=wirelen' | --field bytes=wirelen | 1 300 1 1 0",
        "1¶2 | no size was found | --columns time | 2 0 1 2 0",
        "since,bytes¶0.5,100¶0.25,100 | --field gap=TITLE | --field gap=since | 2 200 0.5 0.75 0",
        "since,bytes¶0.5,100¶0.25,100 | --field time=TITLE | --field time=since | 2 200 0.5 0.75 0",
        "frame.time,frame.len¶Dec 31, 1969 18:00:05.5 CST,100 | --time-zone America/Chicago |"
            + " --time-zone America/Chicago | 1 100 5.5 5.5 0"
      })
  void whatIsMissingIsSaidAndTheRemedyWorks(String log, String said, String remedy, String totals)
      throws IOException {
    Cli plain = run("inspect", log, "");

    assertThat(plain.out() + plain.err()).contains(said);
    assertThat(totals(run("inspect", log, remedy).json())).isEqualTo(totals);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'layers': {'frame': {'frame_frame_time_epoch': '1', 'frame_frame_len': '1064',"
            + " 'frame_frame_protocols': 'eth:ethertype:ip:gre:erspan:eth:ethertype:ip:tcp'}, 'ip':"
            + " [{'ip_ip_dst': '10.0.0.2', 'ip_ip_len': '1050'}, {'ip_ip_dst': '198.51.100.7',"
            + " 'ip_ip_len': '1000'}], 'tcp': {'tcp_tcp_dstport': '5004'}}} | [] | s 1014",
        "{'layers': {'frame_time_epoch': ['1'], 'frame_len': ['1064'], 'ip_dst': ['10.0.0.2',"
            + " '198.51.100.7'], 'udp_dstport': ['4789', '5004']}} | [vxlan] | s 1014",
        "frame.time_epoch→frame.len→ip.dst→tcp.dstport→udp.dstport¶1→1064→10.0.0.2,198.51.100.7→5004→4789"
            + " | [vxlan] | s 1014",
        "frame.time_epoch→frame.len→ip.dst→tcp.dstport→udp.dstport¶1→1064→10.0.0.2,198.51.100.7→5004→4789"
            + " | [] | null 1064",
        "frame.time_epoch→ip.len→ip.proto→ip.dst→udp.dstport¶1→1024,1000→47,17→10.0.0.2,198.51.100.7→5004"
            + " | [gre] | s 1000"
      })
  void tsharksLayersAreUnwrappedLikeACapture(String log, String unwrap, String due) {
    String config =
        "{links: {l: {rate: 1Mbit/s}}, streams: {s: {path: [l]}}, input: {%s rules: [{stream: s, destination: 198.51.100.7, port: 5004}]}}"
            .formatted(unwrap.equals("[]") ? "" : "unwrap: " + unwrap + ",");

    assertThat(
            Inputs.read(
                Inputs.utf8(text(log)), Config.parse("", config, Map.of()).input(), Inputs.quiet()))
        .map(row -> row.stream() + " " + row.arrival().bytes())
        .containsExactly(due);
  }

  @Test
  void sflowsReservedNumbersAreNoInterfaces() {
    InputSettings settings =
        Config.parse(
                "", "discover: {link: {rate: 1G}, objective: {loss: 0, interval: 1s}}", Map.of())
            .input();
    String log =
        Stream.of(4L, 0x3FFF_FFFFL, 0x4000_0102L, 0x8000_0003L, 0x6004_6041L)
            .map(port -> "{'time': 1, 'sampler_address': '192.0.2.1', 'out_if': " + port + "}¶")
            .collect(Collectors.joining());

    assertThat(Inputs.read(Inputs.utf8(text(log)), settings, Inputs.quiet()))
        .map(StreamArrival::stream)
        .containsExactly("192.0.2.1/4", null, null, null, "192.0.2.1/1610899521");
  }

  @Test
  void wholeSecondStampsAreNotFitted() throws IOException {
    String log =
        IntStream.range(0, 900)
            .mapToObj(i -> "{'time': " + i / 45 + ".000000, 'bytes': 100}¶")
            .collect(Collectors.joining());

    assertThat(run("fit", log, "").err()).contains("only to within 1 s");
  }
}
