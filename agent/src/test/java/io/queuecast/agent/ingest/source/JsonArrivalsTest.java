package io.queuecast.agent.ingest.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.agent.ingest.Collected;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.json.JsonArrivals;
import io.queuecast.forecast.Arrival;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonArrivalsTest {
  private static List<Object> decode(String value) {
    Collected sink = new Collected();
    new RecordDecoder(InputSettings.DEFAULT)
        .decode(
            value.replace('\'', '"').getBytes(StandardCharsets.UTF_8),
            "key",
            OptionalLong.of(7),
            sink);
    return sink.results;
  }

  private static StreamArrival at(long seconds) {
    return new StreamArrival("key", Arrival.of(seconds * 1_000_000_000, 0));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1767225600.046302123",
        "'1767225600.046302123'",
        "1.767225600046302123e9",
        "'2026-01-01T01:00:00.046302123+01:00'"
      })
  void timeIsReadToTheNanosecond(String time) {
    assertThat(decode("{'stream': 'v', 'other': {'time': 1}, 'time': " + time + ", 'bytes': 1200}"))
        .containsExactly(new StreamArrival("v", Arrival.of(1_767_225_600_046_302_123L, 1200)));
  }

  @Test
  void theKeyAndTimestampStandIn() {
    assertThat(decode("{'bytes': 64}"))
        .containsExactly(new StreamArrival("key", Arrival.of(7, 64)));
  }

  @Test
  void aBadArrivalCostsOnlyItself() {
    assertThat(decode("[{'time': 1}, 5, {'time': 1e999999999}, {'time': 2}]"))
        .containsExactly(at(1), Rejection.MALFORMED, Rejection.BAD_TIME, at(2));
    assertThat(decode("{'time': 1}\nnoise\n{'time': 2\n{'time': 3}\n{'packets': 0}\n{'ts': 4}"))
        .containsExactly(
            at(1),
            Rejection.MALFORMED,
            Rejection.MALFORMED,
            at(3),
            Rejection.BAD_VALUE,
            Rejection.MALFORMED);
    assertThat(decode("[".repeat(5000))).containsExactly(Rejection.MALFORMED);
    assertThat(decode("")).containsExactly(Rejection.MALFORMED);
  }

  @Test
  void whatIsEncodedDecodesUnchanged() {
    Arrival arrival = new Arrival(-1_500_000_001, 3, 4000, 5, 100);
    assertThat(
            decode(
                new String(
                    JsonArrivals.encode(new StreamArrival("é\"", arrival)),
                    StandardCharsets.UTF_8)))
        .containsExactly(new StreamArrival("é\"", arrival));
  }
}
