package io.queuecast.forecast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.Networks;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.MarkovLink;
import io.queuecast.horizon.Period;
import io.queuecast.horizon.Start;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.simulation.Simulation;
import io.queuecast.simulation.sender.DeclaredTraffic;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.TrafficModel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** What the live model says of traffic whose law is known. */
class LiveModelTest {
  private static final long SECOND = 1_000_000_000;
  private static final Service THOUSAND = new Service.Rate(8e6);
  private static final Criterion ANY_LOSS = Criterion.loss(new Period.Interval(SECOND), 0);

  private final List<Report> reports = new ArrayList<>();
  private final List<Outcome> outcomes = new ArrayList<>();

  private static Networks fitted(int buffer) {
    return new Networks()
        .link("l", THOUSAND, new Buffer.Packets(buffer)).stream(
            PacketStream.fitted("s", Route.path(List.of("l")), 1000));
  }

  private Forecaster forecaster(Networks network) {
    return new Forecaster(
        network.build(), new Timing(60 * SECOND, SECOND), reports::add, outcomes::add);
  }

  private static void feed(Forecaster forecaster, TrafficModel model, long seed, int from, int to) {
    DeclaredTraffic traffic =
        new DeclaredTraffic(
            new Networks().link("l", THOUSAND, Networks.UNLIMITED).stream("s", model, "l").build(),
            from * SECOND,
            new SplittableRandom(seed));
    while (traffic.nextNanos() < to * SECOND) {
      traffic.sendNext((time, stream) -> forecaster.offer(0, Arrival.of(time, 0)));
    }
    forecaster.advanceTo(to * SECOND);
  }

  private Prediction latest() {
    return reports.get(reports.size() - 1).forecasts().get(0).prediction().orElseThrow();
  }

  @Test
  void seesViolationsThatHaveNotHappened() {
    MarkovArrivals source =
        MarkovArrivals.mmpp(
            new double[] {150, 400, 700, 950},
            new double[][] {{-6, 6, 0, 0}, {5, -10, 5, 0}, {0, 8, -12, 4}, {0, 0, 12, -12}});
    double truth =
        MarkovLink.of(source, new Service.Deterministic(1e-3), 48)
            .solve(ANY_LOSS)
            .from(Start.STATIONARY)
            .level();
    assertThat(truth).isBetween(3e-5, 3e-4);
    List<Double> levels = new ArrayList<>();
    for (long seed = 0; seed < 9; seed++) {
      feed(forecaster(fitted(48).objective("l", ANY_LOSS)), source, seed, 0, 60);
      if (reports.get(reports.size() - 1).links().get(0).lossRatio() == 0) {
        assertThat(latest().probability())
            .as("the model stands")
            .isEqualTo(latest().modelProbability());
        levels.add(latest().level());
      }
    }
    Collections.sort(levels);
    System.out.printf(
        "Level with no loss seen: median %.2g of %d windows, truly %.2g%n",
        levels.get(levels.size() / 2), levels.size(), truth);
    assertThat(levels.get(levels.size() / 2) / truth)
        .as("%s against %s", levels, truth)
        .isBetween(0.2, 5.0);
  }

  @Test
  void aShiftShowsInTheLevelWithinAFewSteps() {
    Forecaster forecaster = forecaster(fitted(30).objective("l", ANY_LOSS));
    feed(forecaster, MarkovArrivals.poisson(600), 1, 0, 70);
    assertThat(latest().level()).isLessThan(0.001);
    feed(forecaster, MarkovArrivals.poisson(1100), 2, 70, 74);
    assertThat(latest().level()).isGreaterThan(0.5);
    feed(forecaster, MarkovArrivals.poisson(1100), 3, 74, 140);
    feed(forecaster, MarkovArrivals.poisson(600), 4, 140, 145);
    assertThat(latest().level()).isLessThan(0.3);
  }

  @Test
  void aConstantRateNearTheLinksLosesNothing() {
    Forecaster forecaster = forecaster(fitted(30).objective("l", ANY_LOSS));
    LongStream.range(0, 58_000).forEach(i -> forecaster.offer(0, Arrival.of(i * SECOND / 950, 0)));
    forecaster.advanceTo(61 * SECOND);
    assertThat(latest().level()).isLessThan(1e-4);
  }

  @Test
  void declaredAndFittedStreamsShareANetwork() {
    MarkovArrivals web = Networks.mmpp(8, 4, 900, 100);
    Function<PacketStream, Networks> network =
        stream ->
            new Networks()
                    .link("a", new Service.Rate(12e6), new Buffer.Packets(20))
                    .link("l", THOUSAND, new Buffer.Packets(24))
                    .stream(stream)
                    .stream("voice", Networks.mmpp(5, 5, 500, 100), "l")
                    .objective("l", ANY_LOSS)
                    .objective("s", ANY_LOSS);
    Route route = new Route("a", Map.of("a", Map.of("l", 0.9)));
    Network declared = network.apply(PacketStream.declared("s", route, 1000, web)).build();
    Simulation truth = new Simulation(declared, 1, 3_000_000);
    feed(forecaster(network.apply(PacketStream.fitted("s", route, 1000))), web, 1, 0, 130);
    for (int i = 0; i < 2; i++) {
      int index = i;
      double level =
          reports.stream()
              .flatMap(r -> r.forecasts().get(index).prediction().stream())
              .mapToDouble(Prediction::level)
              .average()
              .orElseThrow();
      assertThat(level / truth.violations(declared.objectives().get(i)).level().value())
          .isBetween(0.7, 1.4);
    }
    LinkReport.Predicted predicted = reports.get(reports.size() - 1).streams().get("s");
    assertThat(predicted.lossRatio() / truth.stream("s").lossRatio().value()).isBetween(0.5, 2.0);
    assertThat(predicted.delaySeconds())
        .isCloseTo(truth.stream("s").meanDelaySeconds().value(), withinPercentage(20));
  }
}
