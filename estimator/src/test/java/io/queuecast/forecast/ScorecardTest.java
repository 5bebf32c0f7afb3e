package io.queuecast.forecast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Objective;
import java.util.Optional;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;

class ScorecardTest {
  @Test
  void scoresAsDefined() {
    Objective objective =
        new Objective(
            "o",
            Objective.Scope.LINK,
            "l",
            Criterion.loss(new Period.Block(1), 0),
            OptionalDouble.empty());
    Scorecard score = new Scorecard();
    score.add(new Outcome(objective, 0, true, Optional.empty(), 0.5, true));
    assertThat(score.skill()).isEmpty();
    score.add(
        new Outcome(
            objective, 1, true, Optional.of(new Prediction(0.9, 0, 0.4, "mmpp")), 0.5, true));
    score.add(
        new Outcome(
            objective, 2, false, Optional.of(new Prediction(0.2, 0, 0.1, "mmpp")), 0.5, true));
    assertThat(score.modelRatio().orElseThrow()).isCloseTo(0.5, within(1e-12));
    assertThat(score.skill().orElseThrow()).isCloseTo(1 - 0.05 / 0.5, within(1e-12));
    assertThat(score.ratio().orElseThrow()).isCloseTo(1.1, within(1e-12));
    assertThat(score.reliability())
        .containsExactly(
            new Scorecard.Bin(0.2, 0.4, 1, 0.2, 0), new Scorecard.Bin(0.8, 1, 1, 0.9, 1));
  }
}
