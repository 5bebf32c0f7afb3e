package io.queuecast.horizon.slotted;

import org.jspecify.annotations.Nullable;

/** The long-run law of a {@link SlottedQueue}'s phase and backlog, which its objectives share. */
final class BacklogLaw {
  final BacklogGrid grid;
  final SlotKernel kernel;
  final double[] stationary;

  private final SlottedQueue queue;
  private double @Nullable [][] sums;

  BacklogLaw(SlottedQueue queue, BacklogGrid grid) {
    this.queue = queue;
    this.grid = grid;
    kernel = new SlotKernel(queue, grid, SlotKernel.Units.NONE);
    stationary = kernel.stationary();
  }

  /**
   * Receives an outcome, with its probability in the long run and the backlog that it begins at.
   */
  interface Visitor {
    void visit(int phase, double probability, double backlog, SlotOutcome outcome);
  }

  void forEach(Visitor visitor) {
    for (int phase = 0; phase < queue.phases.size(); phase++) {
      for (SlotOutcome outcome : queue.outcomes(phase, grid.finest())) {
        for (int level = 0; level < grid.size(); level++) {
          visitor.visit(
              phase,
              stationary[phase * grid.size() + level] * outcome.probability(),
              grid.level(level),
              outcome);
        }
      }
    }
  }

  /**
   * By phase and a slot: packets offered and lost, the accepted ones' delays in quanta, and their
   * count.
   */
  double[][] sums() {
    if (sums == null) {
      double[][] all = new double[queue.phases.size()][4];
      forEach(
          (phase, p, backlog, outcome) -> {
            SlottedQueue.Phase own = queue.phases.get(phase);
            double lost = own.lost(outcome, backlog, grid.capacity());
            double accepted = p * Math.max(0, outcome.arrivals() - lost) * own.packetsPerAccepted();
            all[phase][0] += p * outcome.arrivals() * own.packetsPerAccepted();
            all[phase][1] += p * lost * own.packetsPerLost();
            all[phase][2] +=
                accepted * outcome.meanDelay(backlog, grid.capacity(), own.load().batch);
            all[phase][3] += accepted;
          });
      sums = all;
    }
    return sums;
  }

  /** The mean time that a quantum waits before it is sent, by Little's law. */
  double waitSeconds() {
    double[] sum = new double[2];
    forEach(
        (phase, p, backlog, outcome) -> {
          sum[0] += p * backlog;
          sum[1] +=
              p
                  * Math.max(
                      0,
                      outcome.arrivals()
                          - queue.phases.get(phase).lost(outcome, backlog, grid.capacity()));
        });
    return sum[1] > 0 ? queue.slotSeconds * sum[0] / sum[1] : 0;
  }
}
