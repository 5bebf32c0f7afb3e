package io.queuecast.numerics;

import java.util.Arrays;

/**
 * Markov chain solvers that never subtract, so that a probability of 1e-15 keeps as many digits as
 * one of 0.5. The method is that of Grassmann, Taksar and Heyman (Operations Research 33, 1985):
 * each pivot is the sum of what leaves a state, not one minus what stays. Both cost O(n³).
 */
public final class MarkovChains {
  /** Unnormalised weights are scaled back when they pass this, long before they overflow. */
  private static final double RESCALE_ABOVE = 1e100;

  private MarkovChains() {}

  /**
   * The stationary law of a chain with one closed class; transient states get 0. The diagonal is
   * not read, so the matrix may hold transition probabilities or rates.
   */
  public static double[] stationary(double[][] moves) {
    int n = moves.length;
    double[][] a = Vectors.copy(moves);
    double[] leaving = new double[n];
    int first = 0;
    for (int k = n - 1; k > 0; k--) {
      double[] pivotRow = a[k];
      for (int j = 0; j < k; j++) {
        leaving[k] += pivotRow[j];
      }
      if (Math.abs(leaving[k]) < 1e-200) {
        first = k; // No way down from here: the states below are transient.
        break;
      }
      for (int i = 0; i < k; i++) {
        Vectors.addScaled(a[i], a[i][k] / leaving[k], pivotRow, k);
      }
    }
    double[] law = new double[n];
    law[first] = 1;
    for (int k = first + 1; k < n; k++) {
      double inflow = 0;
      for (int i = first; i < k; i++) {
        inflow += law[i] * a[i][k];
      }
      law[k] = inflow / leaving[k];
      if (law[k] > RESCALE_ABOVE) {
        Vectors.normalize(law);
      }
    }
    Vectors.normalize(law);
    return law;
  }

  /**
   * (I − P)⁻¹, the expected visits to each state before the chain exits.
   *
   * @param moves P, the probabilities of moving between states; the diagonal is not read
   * @param exits each state's probability of exiting, which completes its row of P to 1
   * @throws ArithmeticException if some state can never exit
   */
  public static double[][] visits(double[][] moves, double[] exits) {
    int n = moves.length;
    double[][] a = Vectors.copy(moves);
    double[] exit = exits.clone();
    // Gauss-Jordan in place: columns up to k hold the inverse, later ones the reduced chain.
    for (int k = 0; k < n; k++) {
      double[] pivotRow = a[k];
      double leaving = exit[k];
      for (int j = k + 1; j < n; j++) {
        leaving += pivotRow[j];
      }
      if (!(leaving > 0)) {
        throw new ArithmeticException(
            "it has a state that is never left; its rates may be too far apart");
      }
      pivotRow[k] = 1;
      Vectors.scale(pivotRow, 1 / leaving);
      exit[k] /= leaving;
      for (int i = 0; i < n; i++) {
        if (i != k) {
          double share = a[i][k];
          a[i][k] = 0;
          Vectors.addScaled(a[i], share, pivotRow, n);
          exit[i] += share * exit[k];
        }
      }
    }
    return a;
  }

  /**
   * The transitions of a chain that is in each state as often as one run was, from that run's
   * expected changes and visits. The run is closed into a loop. Otherwise a state in which it began
   * or ended, such as a long silence, would be left or entered by the prior alone.
   *
   * @param prior the changes that are added, between states in proportion to their visits
   */
  public static double[][] ofClosedRun(double[][] changes, double[] visits, double prior) {
    double[][] into = Vectors.transpose(changes);
    double[] shares = Arrays.stream(visits).map(own -> own + 1e-6).toArray();
    Vectors.normalize(shares);
    double[][] transitions = Vectors.copy(changes);
    for (int i = 0; i < visits.length; i++) {
      double last = Math.max(0, visits[i] - Vectors.sum(changes[i]));
      for (int j = 0; j < visits.length; j++) {
        double first = Math.max(0, visits[j] - Vectors.sum(into[j]));
        transitions[i][j] += last * first + prior * shares[i] * shares[j];
      }
      Vectors.normalize(transitions[i]);
    }
    return transitions;
  }
}
