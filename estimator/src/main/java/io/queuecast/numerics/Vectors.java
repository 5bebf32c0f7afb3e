package io.queuecast.numerics;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Loops over plain arrays, written so that the JIT compiler vectorises them. */
public final class Vectors {
  private Vectors() {}

  /** Adds {@code factor × x} to the first {@code length} entries of {@code y}. */
  public static void addScaled(double[] y, double factor, double[] x, int length) {
    if (factor != 0) {
      for (int i = 0; i < length; i++) {
        y[i] += factor * x[i];
      }
    }
  }

  /** Multiplies {@code x} in place. */
  public static void scale(double[] x, double factor) {
    for (int i = 0; i < x.length; i++) {
      x[i] *= factor;
    }
  }

  /** Scales {@code x} in place to sum to 1, and returns what it summed to before. */
  public static double normalize(double[] x) {
    double sum = sum(x);
    scale(x, 1 / sum);
    return sum;
  }

  public static double sum(double[] x) {
    double sum = 0;
    for (double value : x) {
      sum += value;
    }
    return sum;
  }

  public static double max(double[] x) {
    double max = Double.NEGATIVE_INFINITY;
    for (double value : x) {
      max = Math.max(max, value);
    }
    return max;
  }

  public static double dot(double[] x, double[] y) {
    double sum = 0;
    for (int i = 0; i < x.length; i++) {
      sum += x[i] * y[i];
    }
    return sum;
  }

  /** The row vector {@code x} times the matrix {@code a}. */
  public static double[] times(double[] x, double[][] a) {
    double[] y = new double[a[0].length];
    for (int i = 0; i < x.length; i++) {
      addScaled(y, x[i], a[i], y.length);
    }
    return y;
  }

  /** A square matrix to a power of 1 or more. */
  public static double[][] power(double[][] a, long exponent) {
    if (exponent == 0) {
      return IntStream.range(0, a.length)
          .mapToObj(i -> IntStream.range(0, a.length).mapToDouble(j -> i == j ? 1 : 0).toArray())
          .toArray(double[][]::new);
    } else if (exponent == 1) {
      return a;
    }
    double[][] left = power(a, exponent % 2 == 0 ? exponent / 2 : exponent - 1);
    double[][] right = exponent % 2 == 0 ? left : a;
    return Arrays.stream(left).map(row -> times(row, right)).toArray(double[][]::new);
  }

  public static double[][] copy(double[][] a) {
    double[][] copy = new double[a.length][];
    Arrays.setAll(copy, i -> a[i].clone());
    return copy;
  }

  public static double[][] transpose(double[][] a) {
    double[][] t = new double[a[0].length][a.length];
    for (int i = 0; i < a.length; i++) {
      for (int j = 0; j < t.length; j++) {
        t[j][i] = a[i][j];
      }
    }
    return t;
  }
}
