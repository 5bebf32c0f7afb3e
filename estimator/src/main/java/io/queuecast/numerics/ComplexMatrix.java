package io.queuecast.numerics;

import org.apache.commons.math3.complex.Complex;
import org.ejml.simple.SimpleMatrix;

/**
 * A small dense complex matrix. EJML's has no product that skips zeros, and the transform solver
 * spends nearly all of its time on products of block-triangular ones. Instances never change.
 */
public final class ComplexMatrix {
  private final int rows;
  private final int columns;
  private final double[] re;
  private final double[] im;

  private ComplexMatrix(int rows, int columns) {
    this.rows = rows;
    this.columns = columns;
    re = new double[rows * columns];
    im = new double[rows * columns];
  }

  public static ComplexMatrix zeros(int rows, int columns) {
    return new ComplexMatrix(rows, columns);
  }

  public static ComplexMatrix identity(int size) {
    ComplexMatrix identity = new ComplexMatrix(size, size);
    for (int i = 0; i < size; i++) {
      identity.re[i * size + i] = 1;
    }
    return identity;
  }

  public static ComplexMatrix of(SimpleMatrix real) {
    ComplexMatrix matrix = new ComplexMatrix(real.getNumRows(), real.getNumCols());
    System.arraycopy(real.getDDRM().data, 0, matrix.re, 0, matrix.re.length);
    return matrix;
  }

  /** The matrix [[a, b], [0, d]], from square blocks of one size. */
  public static ComplexMatrix triangular(ComplexMatrix a, ComplexMatrix b, ComplexMatrix d) {
    ComplexMatrix whole = new ComplexMatrix(2 * a.rows, 2 * a.rows);
    whole.copy(a, 0, 0, 0, 0, a.rows, a.rows);
    whole.copy(b, 0, 0, 0, a.rows, a.rows, a.rows);
    whole.copy(d, 0, 0, a.rows, a.rows, a.rows, a.rows);
    return whole;
  }

  /** One quarter of a square matrix, by its row and column, each 0 or 1. */
  public ComplexMatrix quarter(int row, int column) {
    int half = rows / 2;
    ComplexMatrix part = new ComplexMatrix(half, half);
    part.copy(this, row * half, column * half, 0, 0, half, half);
    return part;
  }

  private void copy(
      ComplexMatrix from, int fromRow, int fromColumn, int row, int column, int height, int width) {
    for (int i = 0; i < height; i++) {
      System.arraycopy(
          from.re,
          (fromRow + i) * from.columns + fromColumn,
          re,
          (row + i) * columns + column,
          width);
      System.arraycopy(
          from.im,
          (fromRow + i) * from.columns + fromColumn,
          im,
          (row + i) * columns + column,
          width);
    }
  }

  public int rows() {
    return rows;
  }

  public SimpleMatrix real() {
    return new SimpleMatrix(rows, columns, true, re);
  }

  public Complex sum() {
    return new Complex(Vectors.sum(re), Vectors.sum(im));
  }

  public ComplexMatrix plus(ComplexMatrix other) {
    return plus(Complex.ONE, other);
  }

  public ComplexMatrix minus(ComplexMatrix other) {
    return plus(Complex.ONE.negate(), other);
  }

  /** This plus {@code factor} times the other. */
  public ComplexMatrix plus(Complex factor, ComplexMatrix other) {
    ComplexMatrix sum = new ComplexMatrix(rows, columns);
    double x = factor.getReal();
    double y = factor.getImaginary();
    for (int i = 0; i < re.length; i++) {
      sum.re[i] = re[i] + x * other.re[i] - y * other.im[i];
      sum.im[i] = im[i] + x * other.im[i] + y * other.re[i];
    }
    return sum;
  }

  public ComplexMatrix times(Complex factor) {
    return new ComplexMatrix(rows, columns).plus(factor, this);
  }

  public ComplexMatrix times(ComplexMatrix other) {
    int width = other.columns;
    ComplexMatrix product = new ComplexMatrix(rows, width);
    for (int k = 0; k < columns; k++) {
      int first = 0;
      while (first < width
          && other.re[k * width + first] == 0
          && other.im[k * width + first] == 0) {
        first++;
      }
      for (int i = 0; i < rows; i++) {
        product.addRow(
            i * width + first,
            re[i * columns + k],
            im[i * columns + k],
            other,
            k * width + first,
            width - first);
      }
    }
    return product;
  }

  private void addRow(int at, double x, double y, ComplexMatrix other, int from, int length) {
    // Numbers this small change nothing, and their products would be slow subnormals.
    if (Math.abs(x) + Math.abs(y) > 1e-150) {
      for (int j = 0; j < length; j++) {
        double otherRe = other.re[from + j];
        double otherIm = other.im[from + j];
        re[at + j] += x * otherRe - y * otherIm;
        im[at + j] += x * otherIm + y * otherRe;
      }
    }
  }

  public ComplexMatrix power(long exponent) {
    ComplexMatrix result = identity(rows);
    ComplexMatrix square = this;
    for (long left = exponent; left > 0; left >>= 1) {
      result = (left & 1) == 1 ? result.times(square) : result;
      square = left > 1 ? square.times(square) : square;
    }
    return result;
  }

  /** By Gauss-Jordan elimination in place, with partial pivoting. */
  public ComplexMatrix inverse() {
    int n = rows;
    ComplexMatrix a = times(Complex.ONE);
    int[] pivots = new int[n];
    for (int k = 0; k < n; k++) {
      pivots[k] = k;
      for (int i = k + 1; i < n; i++) {
        pivots[k] = a.size(i * n + k) > a.size(pivots[k] * n + k) ? i : pivots[k];
      }
      a.swap(k * n, pivots[k] * n, 1);
      Complex inverse = new Complex(a.re[k * n + k], a.im[k * n + k]).reciprocal();
      a.re[k * n + k] = 1;
      a.im[k * n + k] = 0;
      for (int at = k * n; at < (k + 1) * n; at++) {
        double x = a.re[at];
        a.re[at] = x * inverse.getReal() - a.im[at] * inverse.getImaginary();
        a.im[at] = x * inverse.getImaginary() + a.im[at] * inverse.getReal();
      }
      for (int i = 0; i < n; i++) {
        if (i != k) {
          double x = a.re[i * n + k];
          double y = a.im[i * n + k];
          a.re[i * n + k] = 0;
          a.im[i * n + k] = 0;
          a.addRow(i * n, -x, -y, a, k * n, n);
        }
      }
    }
    for (int k = n - 1; k >= 0; k--) {
      a.swap(k, pivots[k], n);
    }
    return a;
  }

  private double size(int at) {
    return Math.abs(re[at]) + Math.abs(im[at]);
  }

  /** Swaps two rows (a stride of 1) or two columns, given where each begins. */
  private void swap(int first, int second, int stride) {
    for (int i = 0; first != second && i < rows * stride; i += stride) {
      double x = re[first + i];
      double y = im[first + i];
      re[first + i] = re[second + i];
      im[first + i] = im[second + i];
      re[second + i] = x;
      im[second + i] = y;
    }
  }
}
