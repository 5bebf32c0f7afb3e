package io.queuecast.agent.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.results.LatestReports;
import io.queuecast.agent.results.PipelineStatus;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.ForecastState;
import io.queuecast.forecast.Prediction;
import io.queuecast.forecast.Report;
import io.queuecast.network.Network;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class FallingBehindTest {
  private static final Network NETWORK =
      Config.parse(
              "test",
              """
              links: {l: {rate: 1Mbit/s}}
              streams: {s: {path: [l]}}
              objectives: {o: {link: l, loss: 0, interval: 1s}}
              """,
              Map.of())
          .network();

  private final InputLag backlog = new InputLag(Duration.ofMinutes(5), Duration.ofSeconds(10));

  @Test
  void skippingStartsPastTheLimitAndGoesOnUntilTheSourceIsCurrent() {
    assertThat(
            LongStream.of(299, 301, 200, 11, 9, 200)
                .mapToObj(seconds -> backlog.add("a", 1000 * seconds, Set.of("a", "b"))))
        .containsExactly(false, true, true, true, false, false);
  }

  @Test
  void aForecastFromOldArrivalsIsNotShown() {
    Forecast ready =
        new Forecast(
            NETWORK.objectives().get(0),
            0,
            ForecastState.READY,
            Optional.of(new Prediction(0.1, 0.1, 0.1, "mmpp")),
            Forecast.History.NONE);
    LatestReports latest =
        new LatestReports(InstantSource.fixed(Instant.EPOCH), Duration.ofSeconds(10));
    latest.claim("l", NETWORK, Report.of(0, List.of()), backlog::longest);
    latest.post("l", Report.of(0, List.of(ready)), Instant.EPOCH);
    backlog.add("a", 11_000, Set.of("a", "b"));
    backlog.add("b", 0, Set.of("a", "b"));
    assertThat(latest.read().get(0).report().forecasts())
        .containsExactly(ready.withdrawn(ForecastState.CATCHING_UP));
    backlog.add("a", 500, Set.of("a", "b"));
    assertThat(latest.read().get(0).report().forecasts()).containsExactly(ready);
  }

  @Test
  void anObjectiveThatKeepsOverrunningIsTriedEverLessOften() {
    AtomicLong clock = new AtomicLong();
    SolveGuard guard =
        new SolveGuard(
            Duration.ofNanos(10), new PipelineStatus(), clock::get, InstantSource.system());
    StringBuilder steps = new StringBuilder();
    for (int step = 0; step < 18; step++) {
      char result = '-';
      try {
        Runnable deadlineCheck = guard.watch(NETWORK.objectives().get(0));
        result = 'x';
        clock.addAndGet(step == 1 || (step >= 3 && step < 12) || step == 16 ? 11 : 10);
        deadlineCheck.run();
        result = 'o';
      } catch (ArithmeticException e) {
        assertThat(e).hasMessageContaining("solve-timeout");
      }
      steps.append(result);
    }
    assertThat(steps).hasToString("oxoxx-x--x----ooxo");
  }
}
