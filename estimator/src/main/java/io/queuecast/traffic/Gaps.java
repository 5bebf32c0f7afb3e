package io.queuecast.traffic;

import io.queuecast.Internal;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Require;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.math3.util.CombinatoricsUtils;
import org.ejml.simple.SimpleMatrix;

/** The moments and correlations of the gaps between a Markovian process's arrivals, in seconds. */
public final class Gaps {
  private final SimpleMatrix d0;
  private final SimpleMatrix d1;
  private final SimpleMatrix sojourns;
  private final SimpleMatrix afterArrival;
  private final double slot;

  /**
   * From the rates without and with an arrival.
   *
   * @hidden
   */
  @Internal
  public Gaps(SimpleMatrix d0, SimpleMatrix d1, double[] stationary, double slot) {
    this.d0 = d0;
    this.d1 = d1;
    this.slot = slot;
    sojourns = d0.negative().invert();
    SimpleMatrix arriving = Matrices.row(stationary).mult(d1);
    afterArrival = arriving.divide(arriving.elementSum());
  }

  /** E[Xᵏ]. */
  public double moment(int k) {
    return afterArrival.mult(weighted(k)).elementSum();
  }

  /** E[X₀ⁱ Xₗᵃᵍʲ] of two gaps {@code lag} apart. */
  public double jointMoment(int i, int j, int lag) {
    Require.positive("the lag", lag);
    SimpleMatrix law = afterArrival.mult(weighted(i));
    SimpleMatrix next = weighted(0);
    for (int skipped = 1; skipped < lag; skipped++) {
      law = law.mult(next);
    }
    return law.mult(weighted(j)).elementSum();
  }

  /** The squared coefficient of variation. */
  public double scv() {
    return moment(2) / (moment(1) * moment(1)) - 1;
  }

  public double autocorrelation(int lag) {
    return (jointMoment(1, 1, lag) / (moment(1) * moment(1)) - 1) / scv();
  }

  /** E[Xᵏ; the phase after the gap], by the phase before it. */
  private SimpleMatrix weighted(int k) {
    Require.notNegative("a moment's order", k);
    List<SimpleMatrix> lower = new ArrayList<>(List.of(sojourns.mult(d1)));
    SimpleMatrix emptySlot = d0.scale(slot).plus(SimpleMatrix.identity(d0.getNumRows()));
    for (int n = 1; n <= k; n++) {
      // X is one slot plus, if that slot is empty, another such X. At slot 0 only j = n − 1 is
      // left.
      SimpleMatrix sum = d1.scale(Math.pow(slot, n));
      for (int j = 0; j < n; j++) {
        sum =
            sum.plus(
                CombinatoricsUtils.binomialCoefficientDouble(n, j) * Math.pow(slot, n - j - 1.0),
                emptySlot.mult(lower.get(j)));
      }
      lower.add(sojourns.mult(sum));
    }
    return lower.get(k);
  }
}
