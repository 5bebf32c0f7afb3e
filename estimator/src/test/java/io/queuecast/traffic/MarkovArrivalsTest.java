package io.queuecast.traffic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.Networks;
import io.queuecast.numerics.Vectors;
import io.queuecast.traffic.marked.MarkedTraffic;
import io.queuecast.traffic.marked.Reduction;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MarkovArrivalsTest {
  private static final MarkovArrivals MMPP = Networks.mmpp(0.2, 0.05, 3, 0.5);

  @Test
  void mmppDispersionHasItsClosedForm() {
    double excess = 2 * 0.2 * 0.05 * 2.5 * 2.5 / (0.25 * 0.25 * 0.25);
    assertThat(MMPP.rate()).isCloseTo(1, within(1e-12));
    assertThat(MMPP.dispersion()).isCloseTo(1 + excess, within(1e-10));
    assertThat(MMPP.dispersion(3))
        .isCloseTo(1 + excess * (1 + Math.expm1(-0.75) / 0.75), within(1e-10));
  }

  /** Park, Perros and Yamashita chose this source to have these four statistics. */
  @Test
  void mmbpStatistics() {
    MarkovArrivals source = MarkovArrivals.mmbp(1e-3, 0.9993135, 0.9987141, 0.7585780, 0.01563149);
    assertThat(source.rate()).isCloseTo(500, withinPercentage(0.01));
    assertThat(source.gaps().scv()).isCloseTo(20, withinPercentage(0.01));
    assertThat(source.gaps().autocorrelation(1)).isCloseTo(0.45, withinPercentage(0.01));
    assertThat(source.dispersion(1e-3)).isCloseTo(0.5, withinPercentage(0.01));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void splittingAndMergingKeepTheRateAndThinTheVariance(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] weights = random.doubles(4).toArray();
    Vectors.normalize(weights);
    MarkovArrivals slotted =
        MarkovArrivals.dbmap(
            0.1, Arrays.stream(weights).mapToObj(w -> new double[][] {{w}}).toList());
    MarkovArrivals batches =
        MarkovArrivals.bmap(
            IntStream.range(0, 4)
                .mapToObj(k -> new double[][] {{k == 0 ? weights[0] - 1 : weights[k]}})
                .toList());
    double p = random.nextDouble();
    for (MarkovArrivals model : List.of(MMPP, slotted, batches)) {
      MarkovArrivals merged = model.split(p).superpose(model.split(1 - p));
      assertThat(merged.rate()).isCloseTo(model.rate(), withinPercentage(1e-9));
      assertThat(merged.dispersion())
          .isCloseTo(
              1 + (p * p + (1 - p) * (1 - p)) * (model.dispersion() - 1), withinPercentage(1e-8));
    }
  }

  @Test
  void theVoiceSourceHasItsPublishedRate() {
    OnOff voice = new OnOff(0.352, 0.65, 0.016);
    assertThat(List.of(voice, voice.asMmpp(), voice.withErlangSpacing(4)))
        .allSatisfy(model -> assertThat(model.rate()).isCloseTo(21.956, within(1e-3)));
  }

  @Test
  void aThousandCopiesKeepTheirRateAndVariance() {
    MarkedTraffic all = Reduction.copies(MMPP.marked(0), 1000, 16);
    assertThat(all.phases()).isEqualTo(16);
    assertThat(all.rate()).isCloseTo(1000, withinPercentage(1e-8));
    assertThat(all.dispersion()).isCloseTo(MMPP.dispersion(), withinPercentage(1));
  }

  @Test
  void badModelsAreRefusedWithTheReason() {
    assertThatThrownBy(() -> Networks.map(1, "-2 1; 1 -2", "1 0; 0 2"))
        .hasMessageContaining("row 2 of the matrices together must sum to 0");
    assertThatThrownBy(() -> Networks.map(1, "-1 0; 0 -2", "1 0; 0 2"))
        .hasMessageContaining("never reach each other");
    assertThatThrownBy(() -> Networks.map(1, "-1 -1; 1 -2", "2 0; 0 1"))
        .hasMessageContaining("row 1, column 2 of D0");
    assertThatThrownBy(() -> Networks.mmpp(1, 1, 0, 0)).hasMessageContaining("no packets");
  }
}
