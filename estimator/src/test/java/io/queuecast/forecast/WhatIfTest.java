package io.queuecast.forecast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.MarkovLink;
import io.queuecast.horizon.Period;
import io.queuecast.horizon.Start;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.traffic.MarkovArrivals;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class WhatIfTest {
  private static final long SECOND = 1_000_000_000;

  @Test
  void admissionStartsFromTheReportedLevelWhereThatIsAboveTheModels() {
    Route route = Route.path(List.of("l"));
    Network network =
        new Network(
            List.of(new Link("l", new Service.Rate(8e6), new Buffer.Packets(100))),
            List.of(PacketStream.fitted("s", route, 1000)),
            List.of(
                new Objective(
                    "o",
                    Objective.Scope.LINK,
                    "l",
                    Criterion.loss(new Period.Interval(SECOND), 0),
                    OptionalDouble.of(0.01))));
    List<Report> reports = new ArrayList<>();
    Forecaster forecaster =
        new Forecaster(network, new Timing(20 * SECOND, SECOND), reports::add, outcome -> {});
    SplittableRandom random = new SplittableRandom(1);
    // Bursts overflow the buffer every ten seconds, but not in the last window.
    for (double time = 0;
        time < 130;
        time += random.nextExponential() / (time < 100 && time % 10 < 0.05 ? 4000 : 400)) {
      forecaster.offer(0, (long) (time * SECOND), 0);
    }
    forecaster.advanceTo(130 * SECOND);
    Report report = reports.get(129);
    Prediction prediction = report.forecasts().get(0).prediction().orElseThrow();
    WhatIf whatIf = new WhatIf(network, report);

    assertThat(prediction.modelLevel()).isLessThan(1e-6);
    assertThat(prediction.level()).isBetween(0.02, 0.1);
    assertThat(
            whatIf.fits(
                PacketStream.declared("call", route, 1000, MarkovArrivals.poisson(5)), List.of()))
        .isFalse();
    assertThat(whatIf.headroom("l").orElseThrow()).isNegative();
  }

  /** The fast link is nearly idle, but what it carries must also pass the slow one. */
  @Test
  void headroomIsThatOfTheTightestLinkOnTheWay() {
    Criterion anyLoss = Criterion.loss(new Period.Interval(SECOND), 0);
    Network network =
        new Network(
            List.of(
                new Link("fast", new Service.Rate(1e8), new Buffer.Packets(500)),
                new Link("slow", new Service.Rate(4e6), new Buffer.Packets(30))),
            List.of(PacketStream.fitted("s", Route.path(List.of("fast", "slow")), 1000)),
            List.of(
                new Objective("o", Objective.Scope.LINK, "slow", anyLoss, OptionalDouble.of(0.2))));
    List<Report> reports = new ArrayList<>();
    Forecaster forecaster =
        new Forecaster(network, new Timing(60 * SECOND, SECOND), reports::add, outcome -> {});
    SplittableRandom random = new SplittableRandom(1);
    for (double time = 0; time < 61; time += random.nextExponential() / 300) {
      forecaster.offer(0, Arrival.of((long) (time * SECOND), 0));
    }
    forecaster.advanceTo(61 * SECOND);

    int mostRate =
        IntStream.iterate(400, rate -> rate + 10)
            .filter(
                rate ->
                    MarkovLink.of(
                                MarkovArrivals.poisson(rate + 10),
                                new Service.Deterministic(0.002),
                                30)
                            .solve(anyLoss)
                            .from(Start.STATIONARY)
                            .level()
                        > 0.2)
            .findFirst()
            .orElseThrow();
    WhatIf whatIf = new WhatIf(network, reports.get(60));
    for (String link : List.of("fast", "slow")) {
      assertThat(300 * (1 + whatIf.headroom(link).orElseThrow()))
          .as(link)
          .isCloseTo(mostRate, withinPercentage(8));
    }
  }
}
