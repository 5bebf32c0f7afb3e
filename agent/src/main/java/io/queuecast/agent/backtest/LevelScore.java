package io.queuecast.agent.backtest;

import io.queuecast.forecast.Outcome;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** Scores an objective's levels: in the mean, against the next minute, and where they are small. */
public final class LevelScore {
  private static final long SECOND = 1_000_000_000;
  private static final int MINUTE = 60;

  /** The periods whose level was below a bound. Honest levels sum to about their violations. */
  public record Tail(double below, long periods, double levels, long violations) {
    private Tail with(double level, int violated) {
      return level < below
          ? new Tail(below, periods + 1, levels + level, violations + violated)
          : this;
    }
  }

  /** The periods that start in one second, and the first one's level and baseline. */
  private static final class Second {
    final long index;
    final double level;
    final double baseline;
    long periods;
    long violations;

    Second(long index, double level, double baseline) {
      this.index = index;
      this.level = level;
      this.baseline = baseline;
    }
  }

  private final List<Tail> tail =
      DoubleStream.of(1e-6, 1e-3, 1e-2)
          .mapToObj(below -> new Tail(below, 0, 0, 0))
          .collect(Collectors.toCollection(ArrayList::new));
  private final Deque<Second> minute = new ArrayDeque<>();
  private double levels;
  private long violations;
  private double loss;
  private double baselineLoss;

  /** Passes over a period that had no forecast, or no replay. */
  public void add(Outcome outcome) {
    if (outcome.prediction().isEmpty() || !outcome.replayed()) {
      return;
    }
    double level = outcome.prediction().get().level();
    int violated = outcome.violated() ? 1 : 0;
    levels += level;
    violations += violated;
    tail.replaceAll(row -> row.with(level, violated));

    long index = Math.floorDiv(outcome.startNanos(), SECOND);
    if (!minute.isEmpty() && index < minute.getLast().index) {
      minute.clear(); // The clock was set back.
    }
    while (!minute.isEmpty() && index - minute.getFirst().index >= MINUTE) {
      scoreOldest();
    }
    if (minute.isEmpty() || minute.getLast().index != index) {
      minute.add(new Second(index, level, outcome.baseline()));
    }
    minute.getLast().periods++;
    minute.getLast().violations += violated;
  }

  private void scoreOldest() {
    double share =
        (double) minute.stream().mapToLong(second -> second.violations).sum()
            / minute.stream().mapToLong(second -> second.periods).sum();
    Second oldest = minute.remove();
    loss += Math.pow(oldest.level - share, 2);
    baselineLoss += Math.pow(oldest.baseline - share, 2);
  }

  /** The sum of levels over the violations. Empty if there were none. */
  public OptionalDouble ratio() {
    return violations == 0 ? OptionalDouble.empty() : OptionalDouble.of(levels / violations);
  }

  /**
   * 1 less the levels' squared error over counting's, against the share that violates in the minute
   * from their period on.
   */
  public OptionalDouble nextMinute() {
    return baselineLoss == 0 ? OptionalDouble.empty() : OptionalDouble.of(1 - loss / baselineLoss);
  }

  /** Lowest bound first. Each row includes those before it. */
  public List<Tail> tail() {
    return List.copyOf(tail);
  }
}
