package io.queuecast.simulation;

import io.queuecast.Internal;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.distribution.TDistribution;

/**
 * A simulated figure.
 *
 * @param halfWidth of its 95% confidence interval
 */
public record Estimate(double value, double halfWidth) {
  /**
   * The ratio of two sums over independent runs, with its interval by the delta method.
   *
   * @hidden
   */
  @Internal
  public static <T> Estimate ratio(
      List<T> runs, ToDoubleFunction<T> above, ToDoubleFunction<T> below) {
    int n = runs.size();
    double total = runs.stream().mapToDouble(below).sum();
    if (total == 0) {
      return new Estimate(0, 0);
    }
    double ratio = runs.stream().mapToDouble(above).sum() / total;
    double squares =
        runs.stream()
            .mapToDouble(
                run -> Math.pow(above.applyAsDouble(run) - ratio * below.applyAsDouble(run), 2))
            .sum();
    double t = new TDistribution(null, n - 1.0).inverseCumulativeProbability(0.975);
    return new Estimate(ratio, t * Math.sqrt(squares * n / (n - 1)) / total);
  }

  /** The same for events among trials. With no event seen, the interval is the rule of three. */
  static <T> Estimate share(List<T> runs, ToDoubleFunction<T> events, ToDoubleFunction<T> trials) {
    Estimate estimate = ratio(runs, events, trials);
    double total = runs.stream().mapToDouble(trials).sum();
    return estimate.value == 0 && total > 0 ? new Estimate(0, Math.min(1, 3 / total)) : estimate;
  }
}
