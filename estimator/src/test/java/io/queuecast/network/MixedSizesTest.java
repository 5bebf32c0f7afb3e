package io.queuecast.network;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.Networks;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.traffic.MarkovArrivals;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The method auto where the mix of sizes changes with the phase. {@code NetworksAccuracy} has many
 * more cases.
 */
class MixedSizesTest {
  private static void assertNearSimulation(Network network, double factor) {
    Map<String, List<Double>> ratios =
        Comparison.ratios(Comparison.computed(network), Comparison.simulated(network, 2_000_000));

    assertThat(ratios)
        .containsKeys("delay", "loss")
        .allSatisfy(
            (kind, own) ->
                assertThat(own)
                    .allSatisfy(ratio -> assertThat(ratio).as(kind).isBetween(1 / factor, factor)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void largePacketsInTheBurstsFillEitherKindOfBuffer(boolean inPackets) {
    Route route = Route.path(List.of("l"));
    assertNearSimulation(
        new Networks()
                .link(
                    "l",
                    new Service.Rate(8e6),
                    inPackets ? new Buffer.Packets(30) : new Buffer.Bytes(30_000))
                .stream(
                    PacketStream.declared("large", route, 1500, Networks.mmpp(10, 2, 1000, 100)))
                .stream(PacketStream.declared("small", route, 200, MarkovArrivals.poisson(500)))
                .objective("l", Criterion.loss(new Period.Interval(1_000_000_000), 0.01))
                .build(),
        1.15);
  }

  /** Were the two taken as independent at the second link, they would overflow it together. */
  @Test
  void streamsThatShareALinkKeepItsLimitOnTheirSumUntilTheyPart() {
    Service rate = new Service.Rate(8e6);
    Buffer buffer = new Buffer.Packets(30);
    Network network =
        new Networks()
                .link("first", rate, buffer)
                .link("second", rate, buffer)
                .link("third", rate, buffer)
                .stream("on", Networks.mmpp(10, 5, 700, 100), "first", "second", "third")
                .stream("off", Networks.mmpp(10, 5, 700, 100), "first", "second")
                .build();

    assertThat(Method.auto().analyze(network).link("second").lossRatio()).isLessThan(1e-5);
    assertNearSimulation(network, 1.15);
  }

  /**
   * The second link is only just overloaded, so 2% less from the first would hide most of its loss.
   */
  @Test
  void aLinkThatLosesHeavilyStillSendsAtItsFullRate() {
    assertNearSimulation(
        new Networks()
                .link("first", new Service.Rate(14e6), new Buffer.Bytes(60_000))
                .link("second", new Service.Rate(14.8e6), new Buffer.Packets(20))
                .stream(
                    PacketStream.declared(
                        "bursts",
                        Route.path(List.of("first", "second")),
                        1500,
                        Networks.mmpp(8, 1, 2500, 450)))
                .stream(
                    PacketStream.declared(
                        "cross",
                        Route.path(List.of("second")),
                        600,
                        Networks.mmpp(4, 1.2, 400, 220)))
                .build(),
        1.25);
  }

  @Test
  void aPacketLargerThanTheBufferIsAlwaysLost() {
    Route route = Route.path(List.of("l"));
    Network network =
        new Networks()
            .link("l", new Service.Rate(8e6), new Buffer.Bytes(1400)).stream(
                    PacketStream.declared("large", route, 1500, Networks.mmpp(10, 2, 100, 10)))
                .stream(PacketStream.declared("small", route, 100, MarkovArrivals.poisson(50)))
                .build();

    assertThat(Method.auto().analyze(network).stream("large").lossRatio()).isEqualTo(1);
  }
}
