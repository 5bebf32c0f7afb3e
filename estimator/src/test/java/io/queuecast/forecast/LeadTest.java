package io.queuecast.forecast;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.Networks;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** With a lead, what is scored is what was reported, and no later arrival has a say in it. */
class LeadTest {
  private static final long SECOND = 1_000_000_000;
  private static final Timing TIMING = new Timing(10 * SECOND, SECOND, 3 * SECOND);

  private record Run(List<Report> reports, List<Outcome> outcomes) {}

  static Stream<Period> periods() {
    return Stream.of(
        new Period.Interval(SECOND),
        new Period.Interval(SECOND / 4),
        new Period.Interval(5 * SECOND / 2),
        new Period.Block(300));
  }

  /** The traffic doubles at a time. */
  private static Run run(Period period, double doubledFrom) {
    Network network =
        new Networks()
            .link("l", new Service.Rate(8e6), new Buffer.Packets(12)).stream(
                    PacketStream.fitted("s", Route.path(List.of("l")), 1000))
                .objective("l", Criterion.loss(period, 0.002))
                .build();
    Run run = new Run(new ArrayList<>(), new ArrayList<>());
    Forecaster forecaster = new Forecaster(network, TIMING, run.reports::add, run.outcomes::add);
    SplittableRandom random = new SplittableRandom(1);
    for (double time = 0;
        time < 30;
        time += random.nextExponential() / (time < doubledFrom ? 800 : 1600)) {
      forecaster.offer(0, (long) (time * SECOND), 0);
    }
    forecaster.advanceTo(30 * SECOND);
    return run;
  }

  @ParameterizedTest
  @MethodSource("periods")
  void aPeriodIsScoredByTheReportForItsStep(Period period) {
    Run run = run(period, 30);
    Map<Long, Optional<Prediction>> reported = new HashMap<>();
    for (Report report : run.reports) {
      Forecast forecast = report.forecasts().get(0);
      assertThat(forecast.periodStartNanos()).isEqualTo(report.timeNanos() + 3 * SECOND);
      reported.put(forecast.periodStartNanos(), forecast.prediction());
    }

    assertThat(run.outcomes)
        .anyMatch(Outcome::violated)
        .allSatisfy(
            outcome -> {
              assertThat(outcome.prediction().isPresent())
                  .isEqualTo(outcome.startNanos() >= 13 * SECOND);
              assertThat(outcome.prediction())
                  .isEqualTo(
                      reported.getOrDefault(
                          TIMING.stepStart(outcome.startNanos()), Optional.empty()));
            });
  }

  @Test
  void neitherThePredictionNorTheBaselineKnowsOfTheLead() {
    List<Outcome> calm = run(new Period.Interval(SECOND), 30).outcomes;
    List<Outcome> doubled = run(new Period.Interval(SECOND), 20).outcomes;

    for (int second = 13; second <= 23; second++) {
      assertThat(doubled.get(second).prediction()).isEqualTo(calm.get(second).prediction());
      assertThat(doubled.get(second).baseline()).isEqualTo(calm.get(second).baseline());
    }
    assertThat(doubled.get(24).prediction()).isNotEqualTo(calm.get(24).prediction());
  }
}
