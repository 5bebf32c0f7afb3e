package io.queuecast.agent.backtest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.queuecast.forecast.Outcome;
import io.queuecast.forecast.Prediction;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Objective;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ScoresTest {
  private static final long SECOND = 1_000_000_000;
  private static final Objective LOSS =
      new Objective(
          "o",
          Objective.Scope.LINK,
          "l",
          Criterion.loss(new Period.Interval(SECOND), 0),
          OptionalDouble.empty());

  private static Outcome outcome(int second, double forecast, double baseline, boolean violated) {
    return new Outcome(
        LOSS,
        second * SECOND,
        violated,
        Optional.of(new Prediction(forecast, forecast, forecast, "mmpp")),
        baseline,
        true);
  }

  @Test
  void theLevelsScoresAreThoseOfTheirDefinitions() {
    SplittableRandom random = new SplittableRandom(1);
    double[] levels = random.doubles(500).map(u -> Math.pow(10, -8 * u)).toArray();
    int[] violated = random.doubles(500).mapToInt(u -> u < 0.1 ? 1 : 0).toArray();
    LevelScore score = new LevelScore();
    IntStream.range(0, 500)
        .forEach(at -> score.add(outcome(at, levels[at], 0.3, violated[at] == 1)));

    double loss = 0;
    double counting = 0;
    for (int at = 0; at + 60 < 500; at++) {
      double share = Arrays.stream(violated, at, at + 60).sum() / 60.0;
      loss += Math.pow(levels[at] - share, 2);
      counting += Math.pow(0.3 - share, 2);
    }
    assertThat(score.nextMinute().orElseThrow()).isCloseTo(1 - loss / counting, within(1e-12));
    for (LevelScore.Tail row : score.tail()) {
      int[] below = IntStream.range(0, 500).filter(at -> levels[at] < row.below()).toArray();
      assertThat(row.periods()).isEqualTo(below.length);
      assertThat(row.violations()).isEqualTo(IntStream.of(below).map(at -> violated[at]).sum());
      assertThat(row.levels())
          .isCloseTo(IntStream.of(below).mapToDouble(at -> levels[at]).sum(), within(1e-12));
    }
  }

  /**
   * Violations come in runs of five, three tenths of the time, so the true skill is 1 - 0.21 /
   * 0.25.
   */
  @Test
  void theIntervalHoldsTheTrueSkillNineteenTimesInTwenty() {
    SplittableRandom random = new SplittableRandom(1);
    int held = 0;
    for (int run = 0; run < 400; run++) {
      SkillInterval interval = new SkillInterval(60 * SECOND);
      boolean violated = false;
      for (int second = 0; second < 600; second++) {
        violated = second % 5 == 0 ? random.nextDouble() < 0.3 : violated;
        interval.add(outcome(second, 0.3, 0.5, violated));
      }
      SkillInterval.Range range = interval.range().orElseThrow();
      held += range.low() < 0.16 && 0.16 < range.high() ? 1 : 0;
    }
    assertThat(held).isBetween(365, 392);
  }
}
