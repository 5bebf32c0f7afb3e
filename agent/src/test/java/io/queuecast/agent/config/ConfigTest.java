package io.queuecast.agent.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.queuecast.agent.text.BadInputException;
import io.queuecast.queue.Buffer;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfigTest {
  private static final String GOOD =
      """
      window: 60s
      links:
        core: {rate: 1Gbit/s, buffer: 1000 packets}
      streams:
        video: {path: [core]}
      objectives:
        loss: {link: core, loss: 0.1%, interval: 1s}
      kafka:
        bootstrap-servers: localhost:9092
        topics: [arrivals]
        properties: {sasl.jaas.config: 'x ${SECRET} y'}
      """;
  private static final Map<String, String> ENVIRONMENT = Map.of("SECRET", "pa$$word");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          buffer:        | bufer:         | f.yaml:3: links.core.bufer: unknown key; did you mean 'buffer'? accepted: rate,
          1Gbit/s        | fast           | f.yaml:3: links.core.rate: 'fast' is not a rate, such as
          1000 packets   | 1000           | f.yaml:3: links.core.buffer: '1000' is not a buffer, such as 1000 packets
          1000 packets   | 2Mb            | '2Mb' could be bits or bytes
          path: [core]   | path: [croe]   | f.yaml:5: streams.video.path: unknown link 'croe'; did you mean 'core'?
          0.1%           | 5              | f.yaml:7: objectives.loss.loss: '5' is not a share from 0 to 1
          , interval: 1s | ""             | f.yaml:7: objectives.loss: set exactly one of: interval, block
          60s            | 1500ms         | f.yaml:1: window: the window must be a whole number of steps
          window: 60s    | lead: 1500ms   | f.yaml:1: lead: the lead must be a whole number of steps
          window: 60s    | lead: 2min     | f.yaml:1: lead: the lead must be no longer than the window
          window: 60s    | streams: {}    | f.yaml:4: streams: the key is already set on line 1
          SECRET         | UNSET          | f.yaml:11: kafka.properties.sasl.jaas.config: the environment variable UNSET is not set
          [arrivals]     | [arrivals      | f.yaml:11: not valid YAML
          localhost:9092 | localhost      | f.yaml:9: kafka.bootstrap-servers: 'localhost' is not a list of host:port
          """)
  void anErrorNamesFileLineKeyAndRemedy(String good, String bad, String message) {
    assertThatThrownBy(() -> Config.parse("f.yaml", GOOD.replace(good, bad), ENVIRONMENT))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void secretsComeFromTheEnvironmentAndAreNeverPrinted() {
    Config config = Config.parse("f.yaml", GOOD, ENVIRONMENT);
    assertThat(config.kafka().orElseThrow().client())
        .containsEntry("sasl.jaas.config", "x pa$$word y");
    assertThat(config.toString()).doesNotContain("word");
  }

  @ParameterizedTest
  @CsvSource({
    "'', 3000",
    "grace: 0, 1000",
    "grace: 200ms, 1000",
    "step: 5s, 5000",
    "step: 250ms, 2250",
    "lead: 0s, 0",
    "lead: 10s, 10000",
    "grace: 2min, 121000"
  })
  void theLeadIsTheLeastThatExceedsTheGraceUnlessItIsSet(String setting, long millis) {
    assertThat(Config.parse("f.yaml", GOOD + setting, ENVIRONMENT).timing().leadNanos())
        .isEqualTo(millis * 1_000_000);
  }

  @Test
  void unitsAreExact() {
    assertThat(Units.buffer("256KiB")).isEqualTo(new Buffer.Bytes(262_144));
    assertThat(Units.buffer("1.5 MB")).isEqualTo(new Buffer.Bytes(1_500_000));
    assertThat(Units.buffer("32 Packets")).isEqualTo(new Buffer.Packets(32));
    assertThat(Units.bitsPerSecond("3.6Mbps")).isEqualTo(3.6e6);
    assertThat(Units.nanos("0.1MS")).isEqualTo(100_000);
    assertThat(Units.nanos("5min")).isEqualTo(300_000_000_000L);
    assertThat(Units.share("0.7 %")).isEqualTo(0.007);
  }
}
