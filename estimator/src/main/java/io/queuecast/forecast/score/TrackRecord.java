package io.queuecast.forecast.score;

import io.queuecast.forecast.Timing;
import io.queuecast.numerics.Vectors;
import io.queuecast.snapshot.ScoreSnapshot;
import java.util.Arrays;
import java.util.OptionalDouble;

/**
 * How an objective's candidates have scored lately, and the blend of them that would have scored
 * best: the weights with the least discounted Brier loss, held towards a prior.
 *
 * <p>The candidates are the two queueing models and the baseline of counting. Counting knows
 * nothing of what has not happened, so while no violation is remembered it gets no weight.
 */
final class TrackRecord {
  static final int SPREAD = 0;
  static final int BATCH = 1;

  /** The third is the baseline. */
  static final int CANDIDATES = 3;

  /**
   * The record halves in weight over so many windows. One window holds too few violations to rank
   * the candidates by.
   */
  private static final double HALF_LIFE_WINDOWS = 5;

  /**
   * The prior counts for as much as this squared error. An unforeseen violation costs about 1, so
   * it takes more than one to move the weights far.
   */
  private static final double PRIOR_STRENGTH = 2;

  /** Counting's weight in the prior: a floor under the blend where the models miss a violation. */
  private static final double PRIOR_BASELINE = 0.15;

  /** Periods of one step are far from independent, so they count for at most this many. */
  private static final double MOST_PERIODS_A_STEP = 4;

  /** A violation is remembered until its weight has fallen to this, which is two half-lives. */
  private static final double FORGOTTEN = 0.25;

  /** With fewer violations than this, forecast and seen together, a score is mostly chance. */
  private static final double ENOUGH_TO_JUDGE = 5;

  /** Weights are searched in steps of one over this, which is finer than the record can tell. */
  private static final int GRID = 20;

  /** Discounted sums: the products of the candidates' errors, then those named below. */
  private final double[] sums = new double[CANDIDATES * CANDIDATES + 4];

  private static final int VIOLATIONS = CANDIDATES * CANDIDATES;
  private static final int FORECAST = VIOLATIONS + 1;
  private static final int LOSS = VIOLATIONS + 2;
  private static final int BASELINE_LOSS = VIOLATIONS + 3;

  private final double[] inStep = new double[sums.length];
  private final double discount;
  private double periodsInStep;

  /** Violations, discounted but never scaled down, so that one among many periods is still seen. */
  private double remembered;

  TrackRecord(Timing timing) {
    discount = Math.pow(0.5, 1 / (HALF_LIFE_WINDOWS * timing.windowSteps()));
  }

  ScoreSnapshot.Sums snapshot() {
    return new ScoreSnapshot.Sums(sums.clone(), inStep.clone(), periodsInStep, remembered);
  }

  void restore(ScoreSnapshot.Sums saved) {
    Arrays.setAll(sums, i -> saved.discounted()[i]);
    Arrays.setAll(inStep, i -> saved.inStep()[i]);
    periodsInStep = saved.periodsInStep();
    remembered = saved.remembered();
  }

  /** Notes a violation, whether or not it had a forecast. */
  void seen() {
    remembered = Math.max(1, remembered);
  }

  void add(double[] candidates, double blended, double baseline, boolean violated) {
    int happened = violated ? 1 : 0;
    for (int at = 0; at < VIOLATIONS; at++) {
      inStep[at] +=
          (candidates[at / CANDIDATES] - happened) * (candidates[at % CANDIDATES] - happened);
    }
    inStep[VIOLATIONS] += happened;
    inStep[FORECAST] += blended;
    inStep[LOSS] += (blended - happened) * (blended - happened);
    inStep[BASELINE_LOSS] += (baseline - happened) * (baseline - happened);
    periodsInStep++;
  }

  /**
   * Ends a step, and returns the candidates' weights for the next.
   *
   * @param isScored whether periods have outcomes now. Without them the models speak alone
   */
  double[] reweigh(boolean hasBatchModel, boolean isScored) {
    Vectors.scale(sums, discount);
    Vectors.addScaled(
        sums,
        MOST_PERIODS_A_STEP / Math.max(MOST_PERIODS_A_STEP, periodsInStep),
        inStep,
        sums.length);
    Arrays.fill(inStep, 0);
    periodsInStep = 0;
    remembered *= discount;
    double counting = isScored && remembered > FORGOTTEN ? PRIOR_BASELINE : 0;
    double[] prior = {hasBatchModel ? 0 : 1 - counting, hasBatchModel ? 1 - counting : 0, counting};
    if (counting == 0) {
      return prior;
    }
    double[] best = prior;
    for (int batch = 0; batch <= (hasBatchModel ? GRID : 0); batch++) {
      for (int baseline = 0; batch + baseline <= GRID; baseline++) {
        double[] weights = {
          (double) (GRID - batch - baseline) / GRID, (double) batch / GRID, (double) baseline / GRID
        };
        best = loss(weights, prior) < loss(best, prior) ? weights : best;
      }
    }
    return best;
  }

  private double loss(double[] weights, double[] prior) {
    double loss = 0;
    for (int at = 0; at < VIOLATIONS; at++) {
      loss += weights[at / CANDIDATES] * weights[at % CANDIDATES] * sums[at];
    }
    for (int i = 0; i < CANDIDATES; i++) {
      loss += PRIOR_STRENGTH / 2 * (weights[i] - prior[i]) * (weights[i] - prior[i]);
    }
    return loss;
  }

  OptionalDouble skill() {
    return sums[VIOLATIONS] + sums[FORECAST] < ENOUGH_TO_JUDGE
        ? OptionalDouble.empty()
        : OptionalDouble.of(1 - sums[LOSS] / sums[BASELINE_LOSS]);
  }

  /** Half a violation is added to both sides, so that forecasting many and seeing none shows. */
  OptionalDouble ratio() {
    return sums[VIOLATIONS] + sums[FORECAST] < ENOUGH_TO_JUDGE
        ? OptionalDouble.empty()
        : OptionalDouble.of((sums[FORECAST] + 0.5) / (sums[VIOLATIONS] + 0.5));
  }
}
