package io.queuecast.forecast;

import io.queuecast.numerics.Vectors;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Scores forecasts against outcomes, in constant memory. Not safe for use by several threads. */
public final class Scorecard {
  /** The edges of the reliability table, closest where most forecasts lie. */
  private static final double[] EDGES = {0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1};

  /** The periods whose forecast lay in one range, and how many of them violated. */
  public record Bin(double from, double to, long periods, double meanForecast, long violations) {}

  private final long[] periods = new long[EDGES.length - 1];
  private final long[] violations = new long[EDGES.length - 1];
  private final double[] forecasts = new double[EDGES.length - 1];
  private double modelForecasts;
  private double modelBrier;
  private double brier;
  private double baselineBrier;

  /** Scores a period. One that had no forecast, or no replay, is passed over. */
  public void add(Outcome outcome) {
    if (outcome.prediction().isEmpty() || !outcome.replayed()) {
      return;
    }
    double p = outcome.prediction().get().probability();
    modelForecasts += outcome.prediction().get().modelProbability();
    int happened = outcome.violated() ? 1 : 0;
    int bin = 0;
    while (bin < periods.length - 1 && p >= EDGES[bin + 1]) {
      bin++;
    }
    periods[bin]++;
    violations[bin] += happened;
    forecasts[bin] += p;
    brier += (p - happened) * (p - happened);
    modelBrier += Math.pow(outcome.prediction().get().modelProbability() - happened, 2);
    baselineBrier += (outcome.baseline() - happened) * (outcome.baseline() - happened);
  }

  public long periods() {
    return LongStream.of(periods).sum();
  }

  public long violations() {
    return LongStream.of(violations).sum();
  }

  /**
   * 1 − Brier(forecast) / Brier(baseline): above 0 beats counting. Empty unless some periods
   * violated and some did not: the baseline is never 0 or 1, so it would then lose to any constant.
   */
  public OptionalDouble skill() {
    return skill(brier);
  }

  /** The same for the queueing model's own probabilities. */
  public OptionalDouble modelSkill() {
    return skill(modelBrier);
  }

  private OptionalDouble skill(double loss) {
    return violations() == 0 || violations() == periods()
        ? OptionalDouble.empty()
        : OptionalDouble.of(1 - loss / baselineBrier);
  }

  /** Violations forecast over violations seen: 1 is calibrated. Empty if none was seen. */
  public OptionalDouble ratio() {
    return violations() == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of(Vectors.sum(forecasts) / violations());
  }

  /** The same for the queueing model's own probabilities. */
  public OptionalDouble modelRatio() {
    return violations() == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of(modelForecasts / violations());
  }

  /** The ranges of forecast that occurred, lowest first. */
  public List<Bin> reliability() {
    return IntStream.range(0, periods.length)
        .filter(i -> periods[i] > 0)
        .mapToObj(
            i ->
                new Bin(
                    EDGES[i], EDGES[i + 1], periods[i], forecasts[i] / periods[i], violations[i]))
        .toList();
  }
}
