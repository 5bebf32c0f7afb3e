package io.queuecast.horizon;

import io.queuecast.Internal;
import io.queuecast.numerics.Require;

/**
 * How likely periods are to violate an objective.
 *
 * @param probability the chance that the next period does, from the given start
 * @param level the expected share of periods that do, over the horizon or in the long run
 */
public record Violation(double probability, double level) {
  public static final Violation NEVER = new Violation(0, 0);

  public Violation {
    Require.probability("the violation probability", probability);
    Require.probability("the violation level", level);
  }

  /**
   * From computed figures, which rounding may have put just outside 0 to 1.
   *
   * @hidden
   */
  @Internal
  public static Violation clamped(double probability, double level) {
    if (Double.isNaN(probability + level)) {
      throw new ArithmeticException("the violation probability is not a number");
    }
    return new Violation(Math.max(0, Math.min(1, probability)), Math.max(0, Math.min(1, level)));
  }

  /** The expected share of periods that keep the objective. */
  public double guaranteeLevel() {
    return 1 - level;
  }
}
