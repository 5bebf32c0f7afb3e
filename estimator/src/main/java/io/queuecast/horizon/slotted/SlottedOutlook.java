package io.queuecast.horizon.slotted;

import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A solved criterion as a value for each phase and level of backlog. It is small, and reading it
 * from a start is cheap, so it can be kept.
 */
final class SlottedOutlook implements Outlook {
  /**
   * By state, the values for a period that starts a lead later.
   *
   * @param phaseCarried carries the present phase to where the backlog is followed from
   * @param starting from each state there, the expected periods that start after the lead; empty if
   *     that is 1
   * @param violating those that also violate
   */
  @SuppressWarnings("ArrayRecordComponent") // It is only read.
  record Ahead(double[][] phaseCarried, double[] starting, double[] violating) {}

  private final BacklogGrid grid;
  private final double[] stationary;
  private final double longRun;
  private final Ahead ahead;

  /** From each state, the mean over the horizon's periods; null in the long run. */
  private final double @Nullable [] overHorizon;

  /** The same on half the cells. */
  private final Supplier<Outlook> coarser;

  SlottedOutlook(
      BacklogLaw law,
      double longRun,
      Ahead ahead,
      double @Nullable [] overHorizon,
      Supplier<Outlook> coarser) {
    grid = law.grid;
    stationary = law.stationary;
    this.longRun = longRun;
    this.ahead = ahead;
    this.overHorizon = overHorizon;
    this.coarser = coarser;
  }

  @Override
  public Violation from(Start start) {
    if (start.equals(Start.STATIONARY)) {
      return Violation.clamped(longRun, longRun);
    }
    double[] present = start.phaseOr(this::phases);
    double[] carried = Vectors.times(present, ahead.phaseCarried);
    double periods = ahead.starting.length == 0 ? 1 : mean(ahead.starting, carried, start);

    return Violation.clamped(
        periods > 0 ? mean(ahead.violating, carried, start) / periods : longRun,
        overHorizon == null ? longRun : mean(overHorizon, present, start));
  }

  private double[] phases() {
    return IntStream.range(0, stationary.length / grid.size())
        .mapToDouble(
            phase ->
                Arrays.stream(stationary, phase * grid.size(), (phase + 1) * grid.size()).sum())
        .toArray();
  }

  private double mean(double[] values, double[] phase, Start start) {
    if (!start.isStationary()) {
      return grid.mean(values, phase, start.packets());
    }
    double sum = 0;
    for (int i = 0; i < phase.length; i++) {
      int from = i * grid.size();
      double[] levels = Arrays.copyOfRange(stationary, from, from + grid.size());
      sum +=
          phase[i]
              * Vectors.dot(levels, Arrays.copyOfRange(values, from, from + grid.size()))
              / Math.max(Double.MIN_NORMAL, Vectors.sum(levels));
    }
    return sum;
  }

  @Override
  public double error(Start start) {
    return SlotLoad.NEGLIGIBLE
        + Math.abs(from(start).probability() - coarser.get().from(start).probability());
  }
}
