package io.queuecast.network.path;

/**
 * Weighted max-min fairness: each gets its share by weight, or its demand if less, and the rest is
 * shared again.
 */
public final class FairShares {
  private FairShares() {}

  /** What each gets of a capacity. A demand may be infinite. */
  public static double[] of(double capacity, double[] demands, double[] weights) {
    double[] shares = new double[demands.length];
    boolean[] met = new boolean[demands.length];
    double left = Math.max(0, capacity);
    for (boolean changed = true; changed; ) {
      double weight = 0;
      for (int i = 0; i < shares.length; i++) {
        weight += met[i] ? 0 : weights[i];
      }
      double each = left / weight;
      changed = false;
      for (int i = 0; i < shares.length; i++) {
        if (!met[i]) {
          met[i] = demands[i] <= each * weights[i];
          shares[i] = met[i] ? demands[i] : each * weights[i];
          left = Math.max(0, left - (met[i] ? demands[i] : 0));
          changed |= met[i];
        }
      }
    }
    return shares;
  }
}
