package io.queuecast.forecast.score;

import io.queuecast.numerics.Vectors;
import io.queuecast.snapshot.ScoreSnapshot;
import java.util.Arrays;

/** Sums over periods, in which older steps count for less. */
final class DiscountedSums {
  /** Periods of one step are far from independent, so they count for at most this many. */
  private static final double MOST_PERIODS_A_STEP = 4;

  private final double[] sums;
  private final double[] inStep;
  private final double discount;
  private double periodsInStep;

  DiscountedSums(int length, double discount) {
    sums = new double[length];
    inStep = new double[length];
    this.discount = discount;
  }

  /** Takes a period's terms. They count from the end of the step. */
  void add(double... terms) {
    Vectors.addScaled(inStep, 1, terms, inStep.length);
    periodsInStep++;
  }

  void endStep() {
    Vectors.scale(sums, discount);
    Vectors.addScaled(
        sums,
        MOST_PERIODS_A_STEP / Math.max(MOST_PERIODS_A_STEP, periodsInStep),
        inStep,
        sums.length);
    Arrays.fill(inStep, 0);
    periodsInStep = 0;
  }

  double get(int at) {
    return sums[at];
  }

  ScoreSnapshot.Sums snapshot() {
    return new ScoreSnapshot.Sums(sums.clone(), inStep.clone(), periodsInStep);
  }

  void restore(ScoreSnapshot.Sums saved) {
    Arrays.setAll(sums, i -> saved.discounted()[i]);
    Arrays.setAll(inStep, i -> saved.inStep()[i]);
    periodsInStep = saved.periodsInStep();
  }
}
