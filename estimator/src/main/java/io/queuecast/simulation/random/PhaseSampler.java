package io.queuecast.simulation.random;

import io.queuecast.traffic.MarkovArrivals;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Draws the changes of phase of a Markovian process, and the batch that each brings. */
public final class PhaseSampler {
  private final int phases;
  private final double slotSeconds;
  private final double[] stationary;

  /**
   * By phase: the running sums of its events' weights, and each event as batch × phases + phase.
   */
  private final double[][] sums;

  private final int[][] events;

  public PhaseSampler(MarkovArrivals model) {
    phases = model.phases();
    slotSeconds = model.slotSeconds();
    stationary = model.stationary();
    List<double[][]> d = IntStream.rangeClosed(0, model.largestBatch()).mapToObj(model::d).toList();
    sums = new double[phases][];
    events = new int[phases][];
    for (int i = 0; i < phases; i++) {
      int from = i;
      IntToDoubleFunction weight =
          event -> event == from ? 0 : d.get(event / phases)[from][event % phases];
      events[i] =
          IntStream.range(0, d.size() * phases)
              .filter(event -> weight.applyAsDouble(event) > 0)
              .toArray();
      sums[i] = IntStream.of(events[i]).mapToDouble(weight).toArray();
      Arrays.parallelPrefix(sums[i], Double::sum);
    }
  }

  public int stationaryPhase(RandomGenerator random) {
    int phase = 0;
    for (double u = random.nextDouble(); phase < phases - 1 && u >= stationary[phase]; phase++) {
      u -= stationary[phase];
    }
    return phase;
  }

  /** The time until the next event; a whole number of slots, at least one, if slotted. */
  public double seconds(int phase, RandomGenerator random) {
    double leaving = sums[phase][sums[phase].length - 1];
    return slotSeconds == 0
        ? random.nextExponential() / leaving
        : slotSeconds * trials(leaving, random);
  }

  /** How many trials it takes to succeed. */
  public static double trials(double success, RandomGenerator random) {
    return success >= 1 ? 1 : 1 + Math.floor(random.nextExponential() / -Math.log1p(-success));
  }

  public int event(int phase, RandomGenerator random) {
    double[] sum = sums[phase];
    int found = Arrays.binarySearch(sum, random.nextDouble() * sum[sum.length - 1]);
    return events[phase][Math.min(sum.length - 1, found >= 0 ? found + 1 : -found - 1)];
  }

  public int batch(int event) {
    return event / phases;
  }

  public int phaseAfter(int event) {
    return event % phases;
  }
}
