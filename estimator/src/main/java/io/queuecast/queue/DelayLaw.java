package io.queuecast.queue;

import io.queuecast.Internal;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.special.Gamma;

/**
 * The law of a delay, as a mixture with one part for each backlog that a packet can find. Each part
 * is the gamma law with its mean and variance, which is exact for exponential service.
 */
public final class DelayLaw {
  /** Parts whose means are closer than this share are merged. */
  private static final double MERGED = 0.004;

  /** Weight, and weight times the first and second moments. */
  private final List<double[]> parts;

  private DelayLaw(List<double[]> parts) {
    this.parts = parts;
  }

  /**
   * Collects parts, in any order.
   *
   * @hidden
   */
  @Internal
  public static final class Builder {
    private final Map<Long, double[]> parts = new TreeMap<>();

    /** Adds a weight of packets, with that weight times their mean delay and mean square. */
    public Builder add(double weight, double first, double second) {
      if (weight > 0 && first > 0) {
        double[] part =
            parts.computeIfAbsent(
                Math.round(Math.log(first / weight) / MERGED), key -> new double[3]);
        Vectors.addScaled(part, 1, new double[] {weight, first, second}, 3);
      }
      return this;
    }

    public DelayLaw build() {
      double total = parts.values().stream().mapToDouble(part -> part[0]).sum();
      return new DelayLaw(
          parts.values().stream()
              .filter(part -> part[0] > 1e-18 * total)
              .map(part -> Arrays.stream(part).map(x -> x / total).toArray())
              .toList());
    }
  }

  public double mean() {
    return parts.stream().mapToDouble(part -> part[1]).sum();
  }

  public double variance() {
    return Math.max(0, parts.stream().mapToDouble(part -> part[2]).sum() - mean() * mean());
  }

  /**
   * The same shape, shifted and stretched to have these moments.
   *
   * @hidden
   */
  @Internal
  public DelayLaw withMoments(double mean, double variance) {
    double stretch = variance() > 0 ? Math.sqrt(variance / variance()) : 0;
    double shift = mean - stretch * mean();
    return new DelayLaw(
        parts.stream()
            .map(
                p ->
                    new double[] {
                      p[0],
                      stretch * p[1] + shift * p[0],
                      stretch * stretch * p[2] + 2 * stretch * shift * p[1] + shift * shift * p[0]
                    })
            .toList());
  }

  /** The chance of a delay greater than this. */
  public double exceeding(double seconds) {
    double sum = 0;
    for (double[] part : parts) {
      double mean = part[1] / part[0];
      double variance = part[2] / part[0] - mean * mean;
      if (variance <= 1e-12 * mean * mean || mean <= 0 || seconds <= 0) {
        sum += mean > seconds + 1e-9 * Math.abs(seconds) ? part[0] : 0;
      } else if (mean * mean > 1e4 * variance) {
        sum +=
            part[0]
                * Erf.erfc(Math.max(-9, Math.min(9, (seconds - mean) / Math.sqrt(2 * variance))))
                / 2;
      } else {
        sum += part[0] * Gamma.regularizedGammaQ(mean * mean / variance, seconds * mean / variance);
      }
    }
    return sum;
  }

  /** The least delay that this share of packets do not exceed. */
  public double quantile(double share) {
    Require.that(share > 0 && share < 1, "a quantile's share is between 0 and 1, not %s", share);
    double low = 0;
    double high = mean();
    while (exceeding(high) > 1 - share) {
      high *= 2;
    }
    for (int round = 0; round < 40; round++) {
      double middle = (low + high) / 2;
      if (exceeding(middle) > 1 - share) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return high;
  }
}
