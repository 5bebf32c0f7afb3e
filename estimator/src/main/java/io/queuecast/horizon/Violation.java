package io.queuecast.horizon;

import io.queuecast.numerics.Require;

/**
 * How likely periods are to violate an objective.
 *
 * @param probability the chance that the next period does, from the given phase and backlog
 * @param level the share of periods that do in the long run
 */
public record Violation(double probability, double level) {
  public Violation {
    Require.probability("the violation probability", probability);
    Require.probability("the violation level", level);
  }
}
