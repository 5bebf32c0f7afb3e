package io.queuecast.agent.backtest;

import io.queuecast.forecast.Outcome;
import io.queuecast.simulation.Estimate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The 95% confidence interval of a skill, by batch means. Violations come in runs, so a period is
 * no independent sample, but a window's worth of them nearly is.
 */
public final class SkillInterval {
  /** Fewer batches than this say too little of how much they vary. */
  private static final int FEWEST_BATCHES = 4;

  /** Its ends. */
  public record Range(double low, double high) {}

  private final long batchNanos;
  private long batch = Long.MIN_VALUE;

  /** Of each batch, the forecasts' loss and the baseline's. */
  private final List<double[]> losses = new ArrayList<>();

  public SkillInterval(long batchNanos) {
    this.batchNanos = batchNanos;
  }

  /** Passes over a period that had no forecast, or no replay. */
  public void add(Outcome outcome) {
    if (outcome.prediction().isEmpty() || !outcome.replayed()) {
      return;
    }
    if (Math.floorDiv(outcome.startNanos(), batchNanos) != batch) {
      batch = Math.floorDiv(outcome.startNanos(), batchNanos);
      losses.add(new double[2]);
    }
    int happened = outcome.violated() ? 1 : 0;
    double[] own = losses.get(losses.size() - 1);
    own[0] += Math.pow(outcome.prediction().get().probability() - happened, 2);
    own[1] += Math.pow(outcome.baseline() - happened, 2);
  }

  public Optional<Range> range() {
    if (losses.size() < FEWEST_BATCHES) {
      return Optional.empty();
    }
    Estimate ratio = Estimate.ratio(losses, own -> own[0], own -> own[1]);
    double skill = 1 - ratio.value();
    return Optional.of(
        new Range(skill - ratio.halfWidth(), Math.min(1, skill + ratio.halfWidth())));
  }
}
