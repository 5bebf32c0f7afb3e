package io.queuecast.horizon;

/**
 * A solved objective: the chance of a violation from any state of the link, and in the long run.
 */
public final class Outlook {
  private final BacklogGrid grid;
  private final double[] byState;
  private final double level;

  Outlook(BacklogGrid grid, double[] byState, double level) {
    this.grid = grid;
    this.byState = byState;
    this.level = level;
  }

  /**
   * The outlook of a period that starts now.
   *
   * @param phase the law of the present slot's phase
   * @param fill how full the buffer is, from 0 to 1
   */
  public Violation from(double[] phase, double fill) {
    double probability = 0;
    for (int i = 0; i < phase.length; i++) {
      probability += phase[i] * grid.interpolate(byState, i, fill * grid.capacity());
    }
    return new Violation(Math.min(1, probability), Math.min(1, level));
  }
}
