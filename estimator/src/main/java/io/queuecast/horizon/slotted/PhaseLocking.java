package io.queuecast.horizon.slotted;

import io.queuecast.numerics.Vectors;
import io.queuecast.traffic.OnOff;
import java.util.Arrays;

/**
 * How much a periodic source's losses cluster. Sources keep their offsets from period to period, so
 * in an overload the same few keep arriving just when the buffer is full.
 *
 * <p>A packet is lost when the backlog's walk, read back from it, stays above 0 for a period.
 * Between two periods that walk has the correlation r of the sources' on-off states. Two such walks
 * both stay above 0 when a plane walk stays in a wedge of angle α = arccos(−r), which by Spitzer's
 * exponent has the chance p^(π/α) if each alone has the chance p.
 */
final class PhaseLocking {
  private static final int MOST_PERIODS = 400;

  private PhaseLocking() {}

  /** The further losses that follow a lost packet in its own source, beyond a fair share. */
  static double repeats(SlottedQueue queue, OnOff source) {
    BacklogLaw backlog = queue.backlog(24, true);
    BacklogGrid grid = backlog.grid;
    double[] law = backlog.stationary;
    // By state: the chance that the next slot loses at all, and its share lost if it does.
    double[] chance = new double[law.length];
    double[] share = new double[law.length];
    for (int state = 0; state < law.length; state++) {
      for (SlotOutcome outcome : queue.outcomes(state / grid.size(), grid.finest())) {
        double lost = outcome.lost(grid.level(state % grid.size()), queue.capacity);
        chance[state] += lost > 0 ? outcome.probability() : 0;
        share[state] += lost > 0 ? outcome.probability() * lost / outcome.arrivals() : 0;
      }
    }
    double lost = Vectors.dot(law, share);
    Arrays.setAll(share, state -> chance[state] > 0 ? share[state] / chance[state] : 0);
    double talking = source.rate() * source.spacingSeconds();
    double ends = source.spacingSeconds() / source.activeSeconds();
    double forgets = ends + source.spacingSeconds() / source.silentSeconds();
    double[][] step = backlog.kernel.matrix(kind -> true);
    double[] after = new double[law.length];
    Arrays.setAll(after, state -> lost > 0 ? law[state] * chance[state] * share[state] / lost : 0);
    double first = Vectors.dot(after, share);
    double repeats = 0;
    for (int lag = 1; lag <= Math.min(MOST_PERIODS, 6 / ends) && lost > 0; lag++) {
      after = Vectors.times(after, step);
      double exponent = Math.PI / Math.acos(-Math.exp(-forgets * lag)) / 2;
      double stillTalking = Math.pow(1 - ends, lag);
      for (int state = 0; state < law.length; state++) {
        double again = Math.pow(first * share[state], exponent) / first;
        repeats += after[state] * chance[state] * stillTalking * (again - talking * share[state]);
      }
    }
    return Math.max(0, repeats);
  }
}
