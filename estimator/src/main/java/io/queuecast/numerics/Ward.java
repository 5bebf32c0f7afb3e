package io.queuecast.numerics;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Ward's agglomerative clustering of weighted points, in about quadratic time. */
public final class Ward {
  private final double[][] centres;
  private final double[] weights;
  private final int[] nearest;
  private final float[] costs;

  private Ward(double[][] points, double[] weights) {
    centres = Vectors.copy(points);
    this.weights = weights.clone();
    nearest = new int[weights.length];
    costs = new float[weights.length];
  }

  /**
   * Each point's cluster, numbered from 0, having merged the cheapest pair until few enough remain.
   */
  public static int[] cluster(double[][] points, double[] weights, int clusters) {
    Ward ward = new Ward(points, weights);
    int n = weights.length;
    int[] label = IntStream.range(0, n).toArray();
    IntStream.range(0, n).forEach(ward::findNearest);
    for (int left = n; left > clusters; left--) {
      int kept =
          IntStream.range(0, n)
              .filter(i -> ward.weights[i] > 0)
              .reduce((i, j) -> ward.costs[j] < ward.costs[i] ? j : i)
              .orElseThrow();
      int gone = ward.nearest[kept];
      ward.merge(kept, gone);
      Arrays.setAll(label, i -> label[i] == gone ? kept : label[i]);
    }
    int[] survivors = IntStream.of(label).distinct().sorted().toArray();
    return IntStream.of(label).map(i -> Arrays.binarySearch(survivors, i)).toArray();
  }

  private void merge(int kept, int gone) {
    double share = weights[gone] / (weights[kept] + weights[gone]);
    Vectors.scale(centres[kept], 1 - share);
    Vectors.addScaled(centres[kept], share, centres[gone], centres[gone].length);
    weights[kept] += weights[gone];
    weights[gone] = 0;
    // A merge never brings a cluster nearer to a third, so only these can have changed.
    for (int i = 0; i < weights.length; i++) {
      if (weights[i] > 0 && (i == kept || nearest[i] == kept || nearest[i] == gone)) {
        findNearest(i);
      }
    }
  }

  private void findNearest(int i) {
    costs[i] = Float.POSITIVE_INFINITY;
    for (int j = 0; j < weights.length; j++) {
      if (j != i && weights[j] > 0) {
        double distance = 0;
        for (int k = 0; k < centres[i].length; k++) {
          distance += (centres[i][k] - centres[j][k]) * (centres[i][k] - centres[j][k]);
        }
        // In single precision, and above a floor, rounding errors do not decide between equals.
        float cost =
            (float)
                (Math.max(distance, 1e-18) * weights[i] * weights[j] / (weights[i] + weights[j]));
        if (cost < costs[i]) {
          costs[i] = cost;
          nearest[i] = j;
        }
      }
    }
  }
}
