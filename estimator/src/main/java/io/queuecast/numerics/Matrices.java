package io.queuecast.numerics;

import java.util.Arrays;
import org.ejml.simple.SimpleMatrix;

/** What the matrix-analytic formulas need beyond EJML's own operations. */
public final class Matrices {
  private Matrices() {}

  public static SimpleMatrix zeros(int size) {
    return new SimpleMatrix(size, size);
  }

  public static SimpleMatrix ones(int size) {
    return SimpleMatrix.ones(size, 1);
  }

  public static SimpleMatrix row(double... values) {
    return new SimpleMatrix(1, values.length, true, values);
  }

  /** The entries, row by row. */
  public static double[] values(SimpleMatrix a) {
    return Arrays.copyOf(a.getDDRM().data, a.getNumElements());
  }

  public static double[] rowSums(SimpleMatrix a) {
    return values(a.mult(ones(a.getNumCols())));
  }

  /** The row vector {@code x} times {@code a}. */
  public static double[] times(double[] x, SimpleMatrix a) {
    double[] y = new double[a.getNumCols()];
    addTimes(y, x, a);
    return y;
  }

  /** Adds the row vector {@code x} times {@code a} to {@code y}. */
  public static void addTimes(double[] y, double[] x, SimpleMatrix a) {
    double[] data = a.getDDRM().data;
    for (int i = 0; i < x.length; i++) {
      double factor = x[i];
      for (int j = 0, at = i * y.length; factor != 0 && j < y.length; j++) {
        y[j] += factor * data[at + j];
      }
    }
  }

  /** The product, skipping the zeros of {@code a}: Kronecker sums are mostly zeros. */
  public static SimpleMatrix sparseTimes(SimpleMatrix a, SimpleMatrix b) {
    double[][] rows = b.toArray2();
    double[][] product = a.toArray2();
    Arrays.setAll(product, i -> Vectors.times(product[i], rows));
    return new SimpleMatrix(product);
  }

  /** A copy whose diagonal makes each row sum to minus its entry of {@code exits}. */
  public static SimpleMatrix balanced(SimpleMatrix rates, double[] exits) {
    SimpleMatrix copy = rates.copy();
    for (int i = 0; i < exits.length; i++) {
      double leaving = exits[i];
      for (int j = 0; j < exits.length; j++) {
        leaving += i == j ? 0 : copy.get(i, j);
      }
      copy.set(i, i, -leaving);
    }
    return copy;
  }

  /** The time spent in each state before leaving at the rates {@code exits}: (−T)⁻¹. */
  public static SimpleMatrix sojourns(SimpleMatrix rates, double[] exits) {
    return new SimpleMatrix(MarkovChains.visits(rates.toArray2(), exits));
  }

  public static double[] stationary(SimpleMatrix moves) {
    return MarkovChains.stationary(moves.toArray2());
  }

  /** exp(Qt) for a generator Q, by uniformising a short step and squaring: all of it positive. */
  public static SimpleMatrix transitions(SimpleMatrix generator, double seconds) {
    double fastest = generator.diag().elementMaxAbs() * seconds;
    int squarings = Math.max(0, Math.getExponent(fastest) + 3);
    double rate = Math.scalb(fastest, -squarings);
    SimpleMatrix identity = SimpleMatrix.identity(generator.getNumRows());
    SimpleMatrix step = generator.scale(Math.scalb(seconds, -squarings)).plus(rate, identity);
    SimpleMatrix sum = identity;
    for (int k = 14; k > 0; k--) {
      sum = identity.plus(1.0 / k, step.mult(sum));
    }
    for (int i = 0; i <= squarings; i++) {
      double[][] rows = (i == 0 ? sum : sum.mult(sum)).toArray2();
      Arrays.stream(rows).forEach(Vectors::normalize);
      sum = new SimpleMatrix(rows);
    }
    return sum;
  }
}
