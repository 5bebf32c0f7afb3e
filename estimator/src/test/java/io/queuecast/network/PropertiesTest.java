package io.queuecast.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.Networks;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.queue.SteadyState;
import io.queuecast.traffic.TrafficModel;
import java.util.Comparator;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PropertiesTest {
  /**
   * Three links with a split and a merge; the same seed gives the same network in any time unit.
   */
  private static Network random(long seed, double unit, int extraBuffer) {
    SplittableRandom random = new SplittableRandom(seed);
    Networks network = new Networks();
    for (String name : Networks.upTo(3)) {
      int stages = random.nextInt(3);
      network.link(
          name,
          stages == 0 ? new Service.Deterministic(unit) : new Service.Erlang(stages, unit),
          new Buffer.Packets(random.nextInt(3, 20) + (name.equals("1") ? extraBuffer : 0)));
    }
    Supplier<TrafficModel> model =
        () ->
            Networks.mmpp(
                random.nextDouble(0.01, 0.3) / unit,
                random.nextDouble(0.01, 0.1) / unit,
                random.nextDouble(0.5, 1.5) / unit,
                random.nextDouble(0.2) / unit);
    return network.stream(
            "a",
            model.get(),
            new Route("1", Map.of("1", Map.of("2", 0.6, "3", 0.3), "2", Map.of("3", 1.0))))
        .stream("b", model.get(), "1", "2")
        .build();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void flowIsConservedAndTheUnitOfTimeChangesNothing(long seed) {
    Analysis seconds = Method.auto().analyze(random(seed, 1, 0));
    Map<String, SteadyState.Share> hops = seconds.stream("a").hops();
    assertThat(hops.get("2").offeredRate())
        .isCloseTo(0.6 * hops.get("1").carriedRate(), withinPercentage(1e-6));
    assertThat(hops.get("3").offeredRate())
        .isCloseTo(
            0.3 * hops.get("1").carriedRate() + hops.get("2").carriedRate(),
            withinPercentage(1e-6));
    assertThat(seconds.stream("a").lossRatio() * hops.get("1").offeredRate())
        .isCloseTo(
            hops.values().stream().mapToDouble(hop -> hop.offeredRate() * hop.lossRatio()).sum(),
            withinPercentage(1e-6));
    Analysis.StreamResult nanos = Method.auto().analyze(random(seed, 1e-9, 0)).stream("a");
    assertThat(nanos.lossRatio())
        .isCloseTo(seconds.stream("a").lossRatio(), withinPercentage(1e-4));
    assertThat(nanos.meanDelaySeconds() * 1e9)
        .isCloseTo(seconds.stream("a").meanDelaySeconds(), withinPercentage(1e-4));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aLargerBufferNeverLosesMore(long seed) {
    assertThat(
            IntStream.of(0, 1, 10, 100)
                .mapToObj(
                    extra -> Method.auto().analyze(random(seed, 1, extra)).link("1").lossRatio())
                .toList())
        .isSortedAccordingTo(Comparator.reverseOrder());
  }
}
