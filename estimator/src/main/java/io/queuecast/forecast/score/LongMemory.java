package io.queuecast.forecast.score;

import io.queuecast.forecast.Timing;
import io.queuecast.forecast.model.Load;
import io.queuecast.numerics.Vectors;
import io.queuecast.snapshot.ScoreSnapshot;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;

/**
 * What an objective's models have said and its periods have done over hours, by how busy its link
 * was, and the level that follows from that.
 *
 * <p>One window is a small sample, so its level is mostly drawn to the usual one at like loads. A
 * load that is unlike any remembered has no usual level, and the window's stands. So a real shift
 * is followed as soon as the fit follows it, and an overload leaves no mark on the level at an
 * ordinary load.
 */
final class LongMemory {
  /** The two memories halve over so many windows, and over so long. */
  private static final double SHORT_WINDOWS = 5;

  private static final double LONG_NANOS = 2 * 3600e9;

  /** The long one's share: small, as traffic changes, but enough to recall what happened rarely. */
  private static final double LONG_SHARE = 0.2;

  /** The width of a bin, in the logarithm of utilization, and the range that bins cover. */
  private static final double BIN = 0.1;

  private static final double IDLEST = 0.002;
  private static final double BUSIEST = 5;

  /** Loads are alike within so many times the spread of one step's. */
  private static final double ALIKE_SPREADS = 3;

  /** The window's own weight against a full memory. */
  private static final double WINDOW_WEIGHT = 0.15;

  /** A memory of so many steps at like loads has half of its full weight. */
  private static final double HALF_KNOWN = 10;

  /**
   * Counting has half the say against the models' mean, and half the rest after so many violating
   * steps.
   */
  private static final double HALF_COUNTED = 20;

  /** A window's level is no further from the truth than so many of its standard errors. */
  private static final double MOST_ERRORS = 4;

  /** Traffic whose drift is under this is steady. */
  private static final double STEADY = 0.1;

  /** A window's load has moved when it is so many standard errors from the remembered one. */
  private static final double MOVED_ERRORS = 2;

  private static final double LEAST_ERROR = 1e-6;

  // The discounted sums in a bin of one memory.
  private static final int STEPS = 0;
  private static final int PERIODS = 1;
  private static final int VIOLATIONS = 2;
  private static final int VIOLATING_STEPS = 3;
  private static final int SOLVED_STEPS = 4;
  private static final int LEVELS = 5;
  private static final int LOADS = 6;
  private static final int SUMS = 7;

  // The places in `variation`.
  private static final int SPREAD = 1;
  private static final int DRIFT = 2;

  private final int windowSteps;
  private final double windowWeight;
  private final double[] discounts;

  /** By bin, then the short memory and the long. */
  private final Map<Integer, double[][]> bins = new TreeMap<>();

  /** Discounted sums of 1, and of the squares of the load's spread and drift. */
  private final double[] variation = new double[3];

  LongMemory(Timing timing, double horizonSeconds) {
    windowSteps = timing.windowSteps();
    // A short horizon is mostly decided by the present state, of which only the window knows.
    windowWeight = Math.max(WINDOW_WEIGHT, 1 / (1 + horizonSeconds * 1e9 / timing.windowNanos()));
    double shortSteps = SHORT_WINDOWS * windowSteps;
    discounts =
        new double[] {
          Math.pow(0.5, 1 / shortSteps),
          Math.pow(0.5, 1 / Math.max(shortSteps, LONG_NANOS / timing.stepNanos()))
        };
  }

  /** Takes in a step that has ended, and the level that the model gave for it if it gave one. */
  void add(Load load, ScoreSnapshot.Step step, OptionalDouble modelLevel) {
    for (double[][] bin : bins.values()) {
      Vectors.scale(bin[0], discounts[0]);
      Vectors.scale(bin[1], discounts[1]);
    }
    double[] sums = {
      1,
      (double) step.periods(),
      (double) step.violations(),
      step.violations() > 0 ? 1 : 0,
      modelLevel.isPresent() ? 1 : 0,
      modelLevel.orElse(0),
      load.utilization()
    };
    for (double[] memory :
        bins.computeIfAbsent((int) Math.round(place(load) / BIN), any -> new double[2][SUMS])) {
      Vectors.addScaled(memory, 1, sums, SUMS);
    }
    Vectors.scale(variation, Math.sqrt(discounts[0]));
    // A few steps show too little of either.
    Vectors.addScaled(
        variation,
        (double) load.steps() / windowSteps,
        new double[] {1, load.spread() * load.spread(), load.drift() * load.drift()},
        variation.length);
  }

  private static double place(Load load) {
    return Math.log(Math.max(IDLEST, Math.min(BUSIEST, load.utilization())));
  }

  /** What turns the window model's level into the one to export, at this load. */
  DoubleUnaryOperator at(Load load) {
    double width = Math.max(BIN, ALIKE_SPREADS * Math.max(load.spread(), remembered(SPREAD)));
    double[][] alike = new double[2][SUMS];
    bins.forEach(
        (bin, sums) -> {
          double likeness = Math.exp(-0.5 * Math.pow((bin * BIN - place(load)) / width, 2));
          Vectors.addScaled(alike[0], likeness, sums[0], SUMS);
          Vectors.addScaled(alike[1], likeness, sums[1], SUMS);
        });
    double scale = Math.max(load.drift(), remembered(DRIFT));
    Drift drift = new Drift(load.utilization(), scale);
    double[] pulls =
        Stream.of(alike).mapToDouble(sums -> pull(sums, load.utilization(), scale)).toArray();
    return own -> {
      double drawn =
          own
              + (1 - LONG_SHARE) * pulls[0] * (usual(own, alike[0]) - own)
              + LONG_SHARE * pulls[1] * (usual(own, alike[1]) - own);
      // Efron and Morris's limited translation: memory does not overrule a clear window.
      double most =
          MOST_ERRORS * Math.sqrt(Math.max(own * (1 - own), drawn * (1 - drawn)) / windowSteps);
      return Math.min(
          1, Math.max(drift.level(own), Math.max(own - most, Math.min(own + most, drawn))));
    };
  }

  private double remembered(int measure) {
    return variation[0] > 0 ? Math.sqrt(variation[measure] / variation[0]) : 0;
  }

  /** How far a memory draws the window's level to its own, from 0 to 1. */
  private double pull(double[] sums, double utilization, double drift) {
    if (sums[STEPS] == 0) {
      return 0;
    }
    // Restless traffic comes back from where it has wandered. Steady traffic that has moved has a
    // trend.
    double wander = Math.max(remembered(SPREAD), remembered(DRIFT) * Math.sqrt(Load.DRIFT_STEPS));
    double error = Math.max(LEAST_ERROR, utilization * wander / Math.sqrt(windowSteps));
    double moved =
        1 - under(Math.abs(utilization - sums[LOADS] / sums[STEPS]), MOVED_ERRORS * error);
    return (1 - Math.max(windowWeight, moved * under(drift, STEADY)))
        * sums[STEPS]
        / (HALF_KNOWN + sums[STEPS]);
  }

  /** Falls smoothly from 1 to 0 as a value passes a bound. */
  private static double under(double value, double bound) {
    return 1 / (1 + Math.pow(value / bound, 4));
  }

  /** The level that a memory's sums give, with the present window among them. */
  private static double usual(double own, double[] sums) {
    double modelled = (sums[LEVELS] + own) / (sums[SOLVED_STEPS] + 1);
    // Counting cannot see less than one in all its periods, so there it takes the models' word.
    double periods = Math.max(1, sums[PERIODS]);
    double counted = Math.max(sums[VIOLATIONS] / periods, Math.min(modelled, 1 / periods));
    double modelsSay = HALF_COUNTED / (HALF_COUNTED + sums[VIOLATING_STEPS]) / 2;
    return modelsSay * modelled + (1 - modelsSay) * counted;
  }

  ScoreSnapshot.Memory snapshot() {
    return new ScoreSnapshot.Memory(
        bins.entrySet().stream()
            .map(bin -> new ScoreSnapshot.Bin(bin.getKey(), Vectors.copy(bin.getValue())))
            .toList(),
        variation.clone());
  }

  void restore(ScoreSnapshot.Memory saved) {
    saved.bins().forEach(bin -> bins.put(bin.index(), bin.sums()));
    System.arraycopy(saved.variation(), 0, variation, 0, saved.variation().length);
  }
}
