package io.queuecast.agent.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.queuecast.agent.ingest.Collected;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.source.RecordDecoder;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.queue.Buffer;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QueuesConfigTest {
  private static final String GOOD =
      """
      links:
        wan:
          rate: 10Mbit/s
          queues:
            voice: {priority: 0, buffer: 20 packets}
            bulk: {priority: 1, weight: 2, buffer: 50ms}
      streams:
        calls: {path: [wan], queue: voice}
      objectives:
        o: {link: wan, queue: bulk, loss: 1%, interval: 1s}
      """;

  @Test
  void aTimeIsTheBytesThatTheLinkSendsInIt() {
    assertThat(Config.parse("", GOOD, Map.of()).network().link("wan").queues().get(1).buffer())
        .isEqualTo(new Buffer.Bytes(62_500));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "queue: voice | queue: vioce | unknown queue 'vioce'",
        "queue: bulk | queue: video | unknown queue 'video'",
        "weight: 2 | weight: 0 | is not a weight",
        "priority: 1 | priority: -1 | priority",
        "rate: 10Mbit/s | buffer: 5 packets | rate",
        "rate: 10Mbit/s | service: {exponential: 1ms} | rate"
      })
  void aMistakeIsNamed(String right, String wrong, String problem) {
    assertThatThrownBy(() -> Config.parse("", GOOD.replace(right, wrong), Map.of()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(problem);
  }

  @Test
  void discoveredQueuesAreFilledByDscp() {
    Config config =
        Config.parse(
            "",
            """
            discover:
              link:
                rate: 1Mbit/s
                queues:
                  voice: {priority: 0, buffer: 10 packets, dscp: [46, 40]}
                  rest: {priority: 1, buffer: 10 packets}
              objective: {queue: rest, loss: 1%, interval: 1s}
              objectives: {calls: {queue: voice, loss: 0, interval: 1s}}
            """,
            Map.of());
    Collected seen = new Collected();
    for (int dscp : new int[] {46, 40, 0, 34}) {
      String record =
          "{\"time\": 1, \"exporter\": \"192.0.2.1\", \"out_interface\": 4, \"dscp\": "
              + dscp
              + "}";
      new RecordDecoder(config.input())
          .decode(record.getBytes(StandardCharsets.UTF_8), null, OptionalLong.empty(), seen);
    }
    Network group = config.discovery().orElseThrow().group("192.0.2.1/4");

    assertThat(seen.results)
        .map(row -> ((StreamArrival) row).stream())
        .containsExactly("192.0.2.1/4#voice", "192.0.2.1/4#voice", "192.0.2.1/4", "192.0.2.1/4");
    assertThat(group.streams().get(group.streamIndex("192.0.2.1/4#voice")).queue())
        .contains("voice");
    assertThat(group.objectives())
        .map(Objective::name)
        .containsExactly("192.0.2.1/4", "192.0.2.1/4#calls");
  }
}
