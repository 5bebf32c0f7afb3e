package io.queuecast.traffic.marked;

import io.queuecast.numerics.Matrices;
import java.util.Map;
import org.ejml.simple.SimpleMatrix;

/**
 * The moments of two successive gaps, E[X₀ⁱ X₁ʲ] = i! j! z Mⁱ P Mʲ 1, and the smaller processes
 * that share the first of them.
 *
 * <p>Matching 2n − 1 moments and (n − 1)² joint moments is a projection onto the Krylov spaces of z
 * and 1. Done with orthonormal bases, it stays accurate at orders where solving for the moments
 * themselves would need many more digits than a double has.
 *
 * @param start z, the law of the phase at the start of a gap
 * @param sojourns M, which is (−D0)⁻¹
 * @param next P, which takes the phase at one gap's start to the next one's
 */
public record GapMoments(SimpleMatrix start, SimpleMatrix sojourns, SimpleMatrix next) {
  /** A direction shorter than this is rounding error: the process has a lower order. */
  private static final double REDUNDANT = 1e-9;

  /** How far inside the bounds of MAP(2) moments are put; on them, a rate is infinite. */
  private static final double MARGIN = 1e-7;

  public static GapMoments of(MarkedTraffic traffic) {
    SimpleMatrix sojourns = traffic.batch(0).negative().invert();
    SimpleMatrix arriving = Matrices.row(traffic.stationary()).mult(traffic.batch(1));
    return new GapMoments(
        arriving.divide(arriving.elementSum()), sojourns, sojourns.mult(traffic.batch(1)));
  }

  /** Independent gaps with these values of E[Xᵏ] / k!, an even number of them from k = 0. */
  public static GapMoments renewal(double[] reduced) {
    int n = reduced.length / 2;
    SimpleMatrix hankel =
        Matrices.zeros(n).elementOp((int i, int j, double zero) -> reduced[i + j]);
    SimpleMatrix shifted =
        Matrices.zeros(n).elementOp((int i, int j, double zero) -> reduced[i + j + 1]);
    // These are in the basis (1, M1, M²1 ...); the change makes its vectors sum to 1.
    SimpleMatrix change =
        SimpleMatrix.identity(n)
            .elementOp((int i, int j, double value) -> j == 0 && i > 0 ? -1 : value);
    SimpleMatrix start = hankel.getRow(0).mult(change);
    return new GapMoments(
        start, hankel.mult(change).solve(shifted.mult(change)), Matrices.ones(n).mult(start));
  }

  /** The same gaps, made independent. */
  public GapMoments renewal() {
    return new GapMoments(start, sojourns, Matrices.ones(start.getNumCols()).mult(start));
  }

  /** The process of at most this order with the same first moments. It need not be Markovian. */
  public GapMoments matched(int order) {
    double mean = start.mult(sojourns).elementSum();
    SimpleMatrix m = sojourns.divide(mean);
    SimpleMatrix right = krylov(m, Matrices.ones(m.getNumRows()), order);
    SimpleMatrix left = krylov(m.transpose(), start.transpose(), order).transpose();
    for (int n = Math.min(right.getNumCols(), left.getNumRows()); ; n--) {
      SimpleMatrix v = right.cols(0, n);
      SimpleMatrix w = left.rows(0, n);
      if (n == 1 || w.mult(v).conditionP2() < 1 / REDUNDANT) {
        // Change the basis so that its vectors sum to 1, as a MAP's phases do.
        v.setColumn(
            0, Matrices.ones(v.getNumRows()).minus(v.mult(Matrices.ones(n))).plus(v.getColumn(0)));
        SimpleMatrix onto = w.mult(v).solve(w);
        return new GapMoments(start.mult(v), onto.mult(sojourns).mult(v), onto.mult(next).mult(v));
      }
    }
  }

  private static SimpleMatrix krylov(SimpleMatrix m, SimpleMatrix first, int order) {
    SimpleMatrix basis = first.divide(first.normF());
    while (basis.getNumCols() < order) {
      SimpleMatrix v = m.mult(basis.getColumn(basis.getNumCols() - 1));
      for (int pass = 0; pass < 2; pass++) {
        v = v.minus(basis.mult(basis.transpose().mult(v)));
      }
      if (v.normF() < REDUNDANT) {
        break;
      }
      basis = basis.concatColumns(v.divide(v.normF()));
    }
    return basis;
  }

  /** Whether gaps have a decaying tail and correlations die out, without which no queue solves. */
  public boolean isStable() {
    return sojourns.eig().getEigenvalues().stream().allMatch(value -> value.real > 0)
        && next.eig().getEigenvalues().stream()
            .allMatch(value -> value.getMagnitude() < 1 + REDUNDANT);
  }

  /**
   * The MAP(2) nearest in its second moment, third moment and correlation, in that order (Horváth,
   * Horváth and Telek, section 4.6). The bounds on the correlation are those of Bodrog, Heindl,
   * Horváth and Telek, which that section cites.
   */
  public GapMoments nearestMap2() {
    double mean = start.mult(sojourns).elementSum();
    SimpleMatrix m = sojourns.divide(mean);
    // In units of the mean, r₂ and r₃ are moments over their factorials; h₂ and h₃ are 0 for
    // Poisson.
    double h2 = Math.max(-0.25 + MARGIN, start.mult(m).mult(m).elementSum() - 1);
    if (Math.abs(h2) < MARGIN) {
      return matched(1);
    }
    double r2 = 1 + h2;
    double h3 = start.mult(m).mult(m).mult(m).elementSum() - r2 * r2;
    h3 =
        h2 > 0 ? Math.max(h3, MARGIN) : clamp(h3, h2 * (1 - h2) + 2 * Math.pow(-h2, 1.5), -h2 * h2);
    double b = h3 + h2 * h2 - h2;
    double root = Math.sqrt(b * b + 4 * h2 * h2 * h2);
    double least =
        h2 < 0
            ? -Math.pow(h2 + Math.sqrt(-h3), 2)
            : b < 0 ? -h3 - h2 * h2 : h2 * (b - root) / (b + root);
    double most = h2 < 0 ? -h3 - h2 * h2 : h2 * (1 - MARGIN);
    double covariance = clamp(start.mult(m).mult(next).mult(m).elementSum() - 1, least, most);
    GapMoments independent = renewal(new double[] {1, 1, r2, h3 + r2 * r2});
    // With two phases there is one direction in which a gap can remember the one before.
    SimpleMatrix excess = independent.sojourns.mult(Matrices.ones(2)).minus(1);
    SimpleMatrix memory =
        excess
            .mult(independent.start.mult(independent.sojourns).minus(independent.start))
            .scale(covariance / (h2 * h2));
    return new GapMoments(
        independent.start, independent.sojourns.scale(mean), independent.next.plus(memory));
  }

  private static double clamp(double value, double least, double most) {
    return Math.max(least, Math.min(most, value));
  }

  /** As traffic, each packet of a stream drawn with the given weights. */
  public MarkedTraffic traffic(Map<Integer, Double> weights) {
    SimpleMatrix rates = sojourns.invert();
    return MarkedTraffic.shared(rates.negative(), rates.mult(next), weights);
  }
}
