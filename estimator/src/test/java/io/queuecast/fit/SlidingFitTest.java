package io.queuecast.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.fit.hmm.Fitted;
import io.queuecast.fit.hmm.SlidingFit;
import io.queuecast.fit.hmm.SlotCounts;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.PoissonDistribution;
import org.apache.commons.math3.random.Well19937c;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SlidingFitTest {
  private final Well19937c random = new Well19937c(5);
  private boolean high;

  /** Slots of two phases, the high one a fifth of the time. */
  private Fitted feed(SlidingFit fit, int steps, int slots, double lowMean, double highMean) {
    PoissonDistribution low = new PoissonDistribution(random, lowMean, 1e-12, 100_000);
    PoissonDistribution burst = new PoissonDistribution(random, highMean, 1e-12, 100_000);
    Optional<Fitted> fitted = Optional.empty();
    for (int step = 0; step < steps; step++) {
      SlotCounts counts = new SlotCounts(slots, 1);
      for (int slot = 0; slot < slots; slot++) {
        high ^= random.nextDouble() < (high ? 0.2 : 0.05);
        for (int packets = (high ? burst : low).sample(); packets > 0; packets--) {
          counts.add(slot, 0, 500);
        }
      }
      if (fit.add(counts) || step % 5 == 4) {
        fit.renew(1, false);
      }
      fitted = fit.fitted();
    }
    return fitted.orElseThrow();
  }

  private static double shareAbove(double[] law, Fitted fitted, double packets) {
    return IntStream.range(0, law.length)
        .mapToDouble(i -> fitted.model().phases().get(i).packets() > packets ? law[i] : 0)
        .sum();
  }

  /** 2000 slots a step are more than are kept, so most of that window is settled statistics. */
  @ParameterizedTest
  @ValueSource(ints = {100, 2000})
  void recoversAKnownModel(int slots) {
    Fitted fitted = feed(new SlidingFit(Shape.SPREAD, 60), 90, slots, 3, 30);
    assertThat(fitted.model().mean(SlotModel.Phase::packets)).isCloseTo(8.4, withinPercentage(8));
    assertThat(shareAbove(fitted.model().stationary(), fitted, 15)).isCloseTo(0.2, within(0.03));
    assertThat(shareAbove(fitted.nextPhase(), fitted, 15))
        .isCloseTo(high ? 0.8 : 0.05, within(0.1));
  }

  @ParameterizedTest
  @ValueSource(ints = {300, 2000})
  void forgetsTrafficThatHasLeftTheWindow(int slots) {
    SlidingFit fit = new SlidingFit(Shape.SPREAD, 20);
    feed(fit, 25, slots, 3, 30);
    Fitted fitted = feed(fit, 30, slots, 100, 300);
    assertThat(shareAbove(fitted.model().stationary(), fitted, 50)).isGreaterThan(0.999);
    assertThat(shareAbove(fitted.model().stationary(), fitted, 200)).isCloseTo(0.2, within(0.04));
  }

  @Test
  void silenceHasNoModel() {
    SlidingFit fit = new SlidingFit(Shape.SPREAD, 60);
    fit.add(new SlotCounts(10, 0));
    fit.renew(1, false);

    assertThat(fit.fitted()).isEmpty();
  }
}
