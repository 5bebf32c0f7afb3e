package io.queuecast.forecast.score;

import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Averages a level over the loads that the traffic may drift to. This is what keeps a small level
 * honest: a rare violation mostly comes from load that the window has not seen.
 *
 * <p>The load's logarithm is taken to follow Laplace's law, so that the load has a power tail. The
 * model is not solved again for each load. In heavy traffic a level's logarithm is in proportion to
 * the spare capacity over the load, which carries it from the present load to a full link.
 */
final class Drift {
  /** The share of the time in which the load is taken to have left what the window shows. */
  private static final double ADRIFT = 0.2;

  /** The points of the average, in units of the law's scale. They reach a chance of 1e-8. */
  private static final double[] POINTS =
      IntStream.rangeClosed(-12, 24).mapToDouble(i -> 0.75 * i).toArray();

  private static final double[] WEIGHTS =
      Arrays.stream(POINTS).map(point -> Math.exp(-Math.abs(point))).toArray();

  /**
   * A link that is full or over is treated as this full, so that it has spare capacity to scale.
   */
  private static final double FULLEST = 0.95;

  /** A model's 0 is taken for this, which is below what its solver resolves. */
  private static final double LEAST_LEVEL = 1e-30;

  /** At each point, the level's logarithm over that at the present load. */
  private final double[] exponents;

  /** The scale is that of the law of the load's logarithm. */
  Drift(double utilization, double scale) {
    double load = Math.min(FULLEST, utilization);
    exponents =
        Arrays.stream(POINTS)
            .map(point -> Math.max(0, Math.exp(-scale * point) - load) / (1 - load))
            .toArray();
  }

  /** The violations that drift alone is expected to bring, as a share of all periods. */
  double level(double modelLevel) {
    double log = Math.log(Math.max(LEAST_LEVEL, modelLevel));
    double sum = 0;
    for (int at = 0; at < POINTS.length; at++) {
      sum += WEIGHTS[at] * Math.exp(log * exponents[at]);
    }
    return ADRIFT * sum / Vectors.sum(WEIGHTS);
  }
}
