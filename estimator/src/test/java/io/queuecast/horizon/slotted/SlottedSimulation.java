package io.queuecast.horizon.slotted;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Link;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.simulation.PeriodTally;
import io.queuecast.simulation.ReplayedLink;
import java.util.SplittableRandom;
import org.apache.commons.math3.distribution.PoissonDistribution;
import org.apache.commons.math3.random.Well19937c;

/** The oracle of {@link SlottedSolver}: draws the model's packets and replays them. */
final class SlottedSimulation {
  private final SlottedQueue queue;
  private final double[][] transitions;
  private final PoissonDistribution[] counts;
  private final SplittableRandom random = new SplittableRandom(1);
  private long fromNanos;
  private long periods;
  private long violations;

  SlottedSimulation(SlottedQueue queue) {
    this.queue = queue;
    transitions = queue.transitions;
    Well19937c source = new Well19937c(2);
    counts =
        queue.phases.stream()
            .map(
                phase ->
                    new PoissonDistribution(source, phase.load().mean() + 1e-12, 1e-12, 1_000_000))
            .toArray(PoissonDistribution[]::new);
  }

  /** The share of so many consecutive periods that violate. */
  double level(Period period, double threshold, int count) {
    run(period, threshold, 0, 0, count);
    return (double) violations / periods;
  }

  /** The share of so many runs from one state whose first period violates. */
  double probability(Period period, double threshold, int phase, int backlog, int runs) {
    for (int run = 1; run <= runs; run++) {
      run(period, threshold, phase, backlog, run);
    }
    return (double) violations / periods;
  }

  /** The same for the interval that starts so many intervals later. */
  double probabilityAfter(
      int intervals, Period.Interval period, double threshold, int phase, int backlog, int runs) {
    fromNanos = intervals * period.nanos();
    return probability(period, threshold, phase, backlog, runs);
  }

  private void run(Period period, double threshold, int firstPhase, int backlog, int until) {
    ReplayedLink link =
        new ReplayedLink(
            new Link(
                "l",
                new Service.Rate(queue.drainRate * 8),
                new Buffer.Packets((int) queue.capacity)),
            1e9);
    for (int i = 0; i < backlog && link.admits(0, 1); i++) {
      link.take(1);
    }
    PeriodTally tally =
        new PeriodTally(
            Criterion.loss(period, threshold),
            1e9,
            fromNanos,
            (start, violated) -> {
              if (periods < until) {
                periods++;
                violations += violated ? 1 : 0;
              }
            });
    double slotNanos = queue.slotSeconds * 1e9;
    int phase = firstPhase;
    for (long slot = 0; periods < until; slot++) {
      for (double at : random.doubles(counts[phase].sample()).sorted().toArray()) {
        long time = (long) ((slot + at) * slotNanos);
        double delay = link.admits(time, 1) ? link.take(1) : Double.POSITIVE_INFINITY;
        if (random.nextDouble() < queue.phases.get(phase).share()) {
          tally.count(time, delay);
        }
      }
      tally.advanceTo((long) ((slot + 1) * slotNanos));
      phase = next(transitions[phase]);
    }
  }

  private int next(double[] row) {
    double u = random.nextDouble();
    int phase = 0;
    while (phase < row.length - 1 && u >= row[phase]) {
      u -= row[phase++];
    }
    return phase;
  }
}
