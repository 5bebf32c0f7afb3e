package io.queuecast.horizon;

import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import org.apache.commons.math3.special.Erf;

/**
 * Computes how likely a period is to violate a loss objective on a {@link SlottedQueue}.
 *
 * <p>The link is a Markov chain over phase and backlog level, and {@link LossTails} gives the law
 * of the packets lost in a period from each state. An interval's threshold is a share of its own
 * random count of packets, which is largest just when losses occur, so that count's mean and
 * variance are carried along for each amount of loss.
 *
 * <p>The cost is bounded whatever the rate and the buffer, because backlog, loss and time are each
 * cut into a bounded number of cells. Where a cell is wider than a packet, amounts are rounded at
 * random, keeping their mean; that adds variance, so small probabilities come out high rather than
 * low. {@code docs/accuracy.md} has the measured errors.
 */
public final class SlottedSolver {
  private static final int BACKLOG_CELLS = 24;
  private static final int MOST_LOSS_CELLS = 12;

  /** Intervals of more slots than this run on a clock that ticks at random. */
  private static final int MOST_SLOTS = 128;

  private static final int RANDOM_CLOCK_TICKS = 24;
  private static final int MOST_BLOCK_TICKS = 48;

  private SlottedSolver() {}

  /** Solves one objective. */
  public static Outlook solve(SlottedQueue queue, Criterion criterion) {
    BacklogGrid grid = new BacklogGrid(queue.capacity, BACKLOG_CELLS);
    if (criterion.threshold() >= 1 || Vectors.max(queue.countedRates()) == 0) {
      return new Outlook(grid, new double[queue.phases.size() * grid.size()], 0);
    }
    return criterion.period() instanceof Period.Block block
        ? block(queue, grid, block.packets(), criterion.fewestViolating(block.packets()))
        : interval(
            queue, grid, ((Period.Interval) criterion.period()).seconds(), criterion.threshold());
  }

  private static Outlook block(SlottedQueue queue, BacklogGrid grid, int packets, long violating) {
    double[] rates = queue.countedRates();
    int ticks = Math.min(packets, MOST_BLOCK_TICKS);
    // A block ends inside a slot, which matters little once it spans several even at the top rate.
    // In the shortest blocks, slots must also seldom hold two packets.
    double slotsInBlock = Math.max(4, 32.0 / packets);
    double slot = Math.min(queue.slotSeconds, packets / slotsInBlock / Vectors.max(rates));
    int cells = (int) Math.min(violating, MOST_LOSS_CELLS);
    // Rounded amounts reach `cells` about when the true ones pass half a cell less.
    double cell = (violating - 0.5) / (cells - 0.5);
    SlotKernel.Units units = new SlotKernel.Units(cell, cells, 0, (double) ticks / packets);
    SlotKernel kernel = new SlotKernel(queue.withSlot(slot), grid, units);
    double[] tail = LossTails.over(ticks, kernel, false)[cells];
    double[] byState = new double[kernel.states];
    Arrays.setAll(byState, state -> tail[LossTails.MOMENTS * state]);
    return new Outlook(grid, byState, afterAnyPacket(queue, grid, byState));
  }

  /** The mean of a value just after a counted packet, which is where blocks begin. */
  private static double afterAnyPacket(SlottedQueue queue, BacklogGrid grid, double[] byState) {
    double[] rates = queue.countedRates();
    double[] law = new SlotKernel(queue, grid, SlotKernel.Units.NONE).stationary();
    SlottedQueue half = queue.withSlot(queue.slotSeconds / 2);
    SlotKernel halfSlot = new SlotKernel(half, grid, SlotKernel.Units.NONE);
    double[] midSlot = halfSlot.withinPhase(law);
    double[] value = new double[byState.length];
    halfSlot.beforePhaseChange(byState, value); // Half of this slot has already gone.
    double sum = 0;
    double packets = 0;
    for (int state = 0; state < midSlot.length; state++) {
      int phase = state / grid.size();
      double found = grid.level(state % grid.size());
      double weight = midSlot[state] * rates[phase];
      sum +=
          weight * grid.interpolate(value, phase, found + 1 <= grid.capacity() ? found + 1 : found);
      packets += weight;
    }
    return sum / packets;
  }

  private static Outlook interval(
      SlottedQueue queue, BacklogGrid grid, double seconds, double threshold) {
    double slots = Math.ceil(seconds / queue.slotSeconds - 1e-9);
    boolean stepped = slots <= MOST_SLOTS;
    int ticks = stepped ? (int) slots : RANDOM_CLOCK_TICKS;
    double certain = Math.floor(threshold * mostPackets(queue, seconds, threshold)) + 1;
    int cells = (int) Math.min(certain, MOST_LOSS_CELLS);
    double cell = certain / cells;
    SlotKernel.Units units = new SlotKernel.Units(cell, cells, ticks / slots, 0);
    SlotKernel kernel = new SlotKernel(queue.withSlot(seconds / slots), grid, units);
    double[][] tails = LossTails.over(ticks, kernel, cells > 1);
    double[] byState = new double[kernel.states];
    for (int state = 0; state < byState.length; state++) {
      int at = LossTails.MOMENTS * state;
      byState[state] = tails[cells][at];
      for (int g = 1; g < cells; g++) {
        double p = tails[g][at] - tails[g + 1][at];
        if (p > 1e-9 * tails[g][at]) {
          double mean = (tails[g][at + 1] - tails[g + 1][at + 1]) / p;
          double square = (tails[g][at + 2] - tails[g + 1][at + 2]) / p;
          byState[state] += p * fewEnoughPackets(g * cell, cell, threshold, mean, square);
        }
      }
    }
    // Shortened slots would add rounding noise to the backlog's long-run law.
    boolean fitted = seconds / slots > 0.9 * queue.slotSeconds;
    double[] start =
        (fitted ? kernel : new SlotKernel(queue, grid, SlotKernel.Units.NONE)).stationary();
    return new Outlook(grid, byState, Vectors.dot(start, byState));
  }

  /** A bound on the packets of an interval that does not violate: losing its share of more does. */
  private static double mostPackets(SlottedQueue queue, double seconds, double threshold) {
    double busiest = Vectors.max(queue.countedRates()) * seconds;
    double perQuantum = 0;
    for (SlottedQueue.Phase counting : queue.phases) {
      perQuantum = Math.max(perQuantum, counting.packetsPerAccepted());
    }
    double accepted = (queue.drainRate * seconds + queue.capacity) * perQuantum;
    return Math.min(busiest + 6 * Math.sqrt(busiest) + 6, accepted / (1 - threshold));
  }

  /** The chance that a count with these moments, taken as normal, makes this loss a violation. */
  private static double fewEnoughPackets(
      double lost, double cell, double threshold, double mean, double square) {
    double limit = cell == 1 ? Math.ceil(lost / threshold - 1e-9) - 0.5 : lost / threshold;
    double rounding = (cell * cell - 1) / (12 * threshold * threshold);
    double deviation = Math.sqrt(Math.max(1e-6, square - mean * mean) + rounding);
    double z = (limit - mean) / deviation;
    return z > 8 ? 1 : z < -8 ? 0 : Erf.erfc(-z / Math.sqrt(2)) / 2;
  }
}
