package io.queuecast.queue.workload;

import io.queuecast.numerics.MarkovChains;
import io.queuecast.numerics.Vectors;
import io.queuecast.traffic.phased.Phases;
import java.util.Arrays;

/**
 * The first two moments of the time that a service with phases takes over an amount of work, by the
 * phase in which it starts.
 */
public final class ServingTimes {
  private final double[] levels;
  private final double[][] means;
  private final double[][] squares;

  /**
   * The service is the work sent in a second of each phase, and the levels are the amounts to solve
   * for.
   */
  public ServingTimes(Phases phases, double[] service, double[] levels) {
    this.levels = levels;
    means = new double[levels.length][service.length];
    squares = new double[levels.length][service.length];
    boolean constant = Arrays.stream(service).allMatch(own -> own == service[0]);
    double[] leaving = new double[service.length];
    double[][] stays = new double[0][];
    double solvedWidth = 0;
    for (int i = 1; i < levels.length; i++) {
      double width = levels[i] - levels[i - 1];
      if (constant) {
        Arrays.fill(means[i], levels[i] / service[0]);
        Arrays.fill(squares[i], means[i][0] * means[i][0]);
        continue;
      } else if (Math.abs(width - solvedWidth) > 1e-9 * width) {
        Arrays.setAll(leaving, j -> service[j] / width);
        stays = Vectors.transpose(MarkovChains.visits(phases.rates, leaving));
        solvedWidth = width;
      }
      double[] mean = means[i - 1];
      double[] square = squares[i - 1];
      double[] gained = new double[service.length];
      Arrays.setAll(gained, j -> 1 + leaving[j] * mean[j]);
      double[] next = Vectors.times(gained, stays);
      Arrays.setAll(gained, j -> mean[j] + next[j] + leaving[j] * square[j]);
      means[i] = next;
      squares[i] = Vectors.times(gained, stays);
    }
  }

  /** Beyond the levels, it goes on in a straight line. */
  public double mean(double work, int phase) {
    int found = Arrays.binarySearch(levels, work);
    int below = Math.max(0, Math.min(levels.length - 2, found >= 0 ? found : -found - 2));
    double above = (work - levels[below]) / (levels[below + 1] - levels[below]);
    return (1 - above) * means[below][phase] + above * means[below + 1][phase];
  }

  public double variance(int level, int phase) {
    return Math.max(0, squares[level][phase] - means[level][phase] * means[level][phase]);
  }
}
