package io.queuecast.queue.solver;

import org.ejml.simple.SimpleMatrix;

/**
 * A quasi-birth-death process with no top level, solved by the logarithmic reduction of Latouche
 * and Ramaswami (Journal of Applied Probability 30, 1993). Each round doubles the levels spanned,
 * so it converges quadratically. The blocks may have negative entries if the algebra still holds.
 *
 * @param down the rates to the level below, A₋₁
 * @param local the rates within a level, A₀
 * @param up the rates to the level above, A₁
 */
public record Qbd(SimpleMatrix down, SimpleMatrix local, SimpleMatrix up) {
  private static final int MOST_ROUNDS = 60;

  /**
   * G, the law of the phase on first reaching the level below.
   *
   * @throws ArithmeticException if it does not converge, as when the process drifts upwards
   */
  public SimpleMatrix firstPassage() {
    SimpleMatrix identity = SimpleMatrix.identity(local.getNumRows());
    SimpleMatrix sojourn = local.negative().invert();
    SimpleMatrix rise = sojourn.mult(up);
    SimpleMatrix fall = sojourn.mult(down);
    SimpleMatrix g = fall;
    SimpleMatrix escaped = rise;
    for (int round = 0; round < MOST_ROUNDS; round++) {
      SimpleMatrix stay = identity.minus(rise.mult(fall)).minus(fall.mult(rise)).invert();
      rise = stay.mult(rise.mult(rise));
      fall = stay.mult(fall.mult(fall));
      g = g.plus(escaped.mult(fall));
      escaped = escaped.mult(rise);
      if (escaped.elementMaxAbs() < 1e-17) {
        return g;
      }
    }
    throw new ArithmeticException("the queue's equations have no stable solution");
  }

  /** R, the matrix that takes one level's stationary vector to the next one's. */
  public SimpleMatrix ratio(SimpleMatrix firstPassage) {
    return up.mult(local.plus(up.mult(firstPassage)).negative().invert());
  }
}
