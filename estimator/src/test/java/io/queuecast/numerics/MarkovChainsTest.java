package io.queuecast.numerics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.api.Test;

class MarkovChainsTest {
  @Test
  void aBirthDeathChainKeepsItsTinyProbabilities() {
    int n = 40;
    double[][] rates = new double[n][n];
    for (int i = 0; i + 1 < n; i++) {
      rates[i][i + 1] = 1;
      rates[i + 1][i] = 10;
    }
    assertThat(MarkovChains.stationary(rates)[n - 1]).isCloseTo(0.9e-39, withinPercentage(1e-10));
  }

  @Test
  void transientStatesGetNothing() {
    double[][] moves = {{0, 1, 0}, {0, 0.5, 0.5}, {0, 1, 0}};
    assertThat(MarkovChains.stationary(moves))
        .containsExactly(new double[] {0, 2 / 3.0, 1 / 3.0}, within(1e-15));
  }

  @Test
  void visitsAreTheInverseOfIdentityLessMoves() {
    double[][] moves = {{0.1, 0.3, 0.2}, {0.5, 0.2, 0.3}, {0.3, 0.3, 0.1}};
    SimpleMatrix expected = SimpleMatrix.identity(3).minus(new SimpleMatrix(moves)).invert();
    SimpleMatrix visits = new SimpleMatrix(MarkovChains.visits(moves, new double[] {0.4, 0, 0.3}));
    assertThat(visits.minus(expected).elementMaxAbs()).isLessThan(1e-13);
  }
}
