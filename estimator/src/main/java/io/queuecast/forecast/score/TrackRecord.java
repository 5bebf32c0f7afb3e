package io.queuecast.forecast.score;

import io.queuecast.snapshot.ScoreSnapshot;
import java.util.OptionalDouble;

/**
 * How an objective's exported probabilities, its two models and plain counting have scored lately.
 */
final class TrackRecord {
  /** With fewer violations than this, forecast and seen together, a score is mostly chance. */
  private static final double ENOUGH_TO_JUDGE = 5;

  /**
   * The frames' model is the one built for such traffic, so it gives way only to a clear record: a
   * loss that is less by this share, and by this much besides.
   */
  private static final double CLEAR_SHARE = 0.1;

  private static final double CLEAR_LOSS = 2;

  private static final int SPREAD_LOSS = 0;
  private static final int BATCH_LOSS = 1;
  private static final int VIOLATIONS = 2;
  private static final int FORECAST = 3;
  private static final int LOSS = 4;
  private static final int BASELINE_LOSS = 5;

  private final DiscountedSums sums;

  TrackRecord(double discount) {
    sums = new DiscountedSums(BASELINE_LOSS + 1, discount);
  }

  void add(ScoreSnapshot.Predicted predicted, boolean violated) {
    int happened = violated ? 1 : 0;
    sums.add(
        Math.pow(predicted.spread() - happened, 2),
        Math.pow(predicted.batch() - happened, 2),
        happened,
        predicted.figures().probability(),
        Math.pow(predicted.figures().probability() - happened, 2),
        Math.pow(predicted.baseline() - happened, 2));
  }

  void endStep() {
    sums.endStep();
  }

  /** Whether the frames' model has done clearly worse than the other. */
  boolean rulesOutFrames() {
    return sums.get(SPREAD_LOSS) + CLEAR_LOSS < (1 - CLEAR_SHARE) * sums.get(BATCH_LOSS);
  }

  OptionalDouble skill() {
    return ifEnough(1 - sums.get(LOSS) / sums.get(BASELINE_LOSS));
  }

  /** Half a violation is added to both sides, so that forecasting many and seeing none shows. */
  OptionalDouble ratio() {
    return ifEnough((sums.get(FORECAST) + 0.5) / (sums.get(VIOLATIONS) + 0.5));
  }

  private OptionalDouble ifEnough(double score) {
    return sums.get(VIOLATIONS) + sums.get(FORECAST) < ENOUGH_TO_JUDGE
        ? OptionalDouble.empty()
        : OptionalDouble.of(score);
  }

  ScoreSnapshot.Sums snapshot() {
    return sums.snapshot();
  }

  void restore(ScoreSnapshot.Sums saved) {
    sums.restore(saved);
  }
}
