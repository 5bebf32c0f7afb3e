package io.queuecast.horizon.slotted;

import io.queuecast.numerics.MarkovChains;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.SteadyState;
import io.queuecast.traffic.OnOff;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.simple.SimpleMatrix;
import org.jspecify.annotations.Nullable;

/** Declared traffic laid out on slots for a {@link SlottedQueue}, with each stream's part in it. */
public final class SlottedModel {
  private final double slotSeconds;
  private final double[][] transitions;
  private final List<SlotLoad> loads = new ArrayList<>();
  private final Map<Integer, double[]> shares = new TreeMap<>();

  private @Nullable OnOff source;

  private SlottedModel(double slotSeconds, double[][] transitions) {
    this.slotSeconds = slotSeconds;
    this.transitions = transitions;
  }

  /**
   * Sources that each send one packet a period while active, at their own offsets.
   *
   * @param mmpp the same sources with Poisson packets, which gives how many are active
   */
  public static SlottedModel periodic(MarkedTraffic mmpp, OnOff source) {
    double periodSeconds = source.spacingSeconds();
    SlottedModel model =
        new SlottedModel(periodSeconds, mmpp.transitions(periodSeconds).toArray2());
    model.source = source;
    double[] rates = mmpp.phaseRates();
    Arrays.stream(rates).forEach(rate -> model.loads.add(SlotLoad.scattered(rate * periodSeconds)));
    for (int stream : mmpp.streamRates().keySet()) {
      double[] share = mmpp.phaseRates(stream);
      Arrays.setAll(share, i -> rates[i] > 0 ? Math.min(1, share[i] / rates[i]) : 0);
      model.shares.put(stream, share);
    }
    return model;
  }

  /**
   * A D-BMAP. Its batch may depend on the phases both before and after a slot, so a phase here is
   * such a pair, unless one of the two alone decides the batch.
   */
  public static SlottedModel batches(MarkedTraffic traffic) {
    int m = traffic.phases();
    double[][] p = traffic.transitions(traffic.slotSeconds()).toArray2();
    List<int[]> pairs = new ArrayList<>();
    for (int at = 0; at < m * m; at++) {
      if (p[at / m][at % m] > 0) {
        pairs.add(new int[] {at / m, at % m});
      }
    }
    SimpleMatrix empty = traffic.perSlot(0);
    Function<int[], double[]> law =
        pair -> {
          double[] chances =
              DoubleStream.concat(
                      DoubleStream.of(empty.get(pair[0], pair[1])),
                      traffic.marks().stream()
                          .mapToDouble(
                              mark -> mark.rates().get(pair[0], pair[1]) * traffic.slotSeconds()))
                  .toArray();
          Vectors.normalize(chances);
          return chances;
        };
    for (int side = 0; side < 2; side++) {
      Optional<List<double[]>> laws = decidedBy(side, m, pairs, law);
      if (laws.isPresent()) {
        return of(traffic, p, laws.get());
      }
    }
    double[][] chain = new double[pairs.size()][];
    Arrays.setAll(
        chain,
        a ->
            pairs.stream().mapToDouble(b -> pairs.get(a)[1] == b[0] ? p[b[0]][b[1]] : 0).toArray());
    return of(traffic, chain, pairs.stream().map(law).toList());
  }

  /** Each phase's law of the batch, if that side of every pair decides it. */
  private static Optional<List<double[]>> decidedBy(
      int side, int phases, List<int[]> pairs, Function<int[], double[]> law) {
    Map<Integer, double[]> laws = new TreeMap<>();
    for (int[] pair : pairs) {
      double[] own = law.apply(pair);
      double[] first = laws.computeIfAbsent(pair[side], phase -> own);
      if (IntStream.range(0, own.length).anyMatch(k -> Math.abs(own[k] - first[k]) > 1e-9)) {
        return Optional.empty();
      }
    }
    return laws.size() == phases ? Optional.of(List.copyOf(laws.values())) : Optional.empty();
  }

  /** From each phase's chance of nothing, then of each of the traffic's marks. */
  private static SlottedModel of(
      MarkedTraffic traffic, double[][] transitions, List<double[]> laws) {
    SlottedModel model = new SlottedModel(traffic.slotSeconds(), transitions);
    double[] sizes =
        DoubleStream.concat(
                DoubleStream.of(0), traffic.marks().stream().mapToDouble(MarkedTraffic.Mark::batch))
            .toArray();
    for (int phase = 0; phase < laws.size(); phase++) {
      SlotLoad load = SlotLoad.batch(sizes, laws.get(phase));
      model.loads.add(load);
      double mean = Math.max(Double.MIN_NORMAL, load.mean());
      for (int k = 1; k < sizes.length; k++) {
        double[] share =
            model.shares.computeIfAbsent(
                traffic.marks().get(k - 1).stream(), stream -> new double[laws.size()]);
        share[phase] = Math.min(1, share[phase] + sizes[k] * laws.get(phase)[k] / mean);
      }
    }
    return model;
  }

  public int phases() {
    return loads.size();
  }

  /**
   * The traffic on a link.
   *
   * @param counted the streams whose packets an objective counts
   */
  public SlottedQueue queue(double packetsPerSecond, double capacity, IntPredicate counted) {
    double[] share = new double[loads.size()];
    shares.forEach(
        (stream, own) -> Vectors.addScaled(share, counted.test(stream) ? 1 : 0, own, share.length));
    List<SlottedQueue.Phase> phases =
        IntStream.range(0, loads.size())
            .mapToObj(i -> new SlottedQueue.Phase(loads.get(i), share[i] > 1 - 1e-9 ? 1 : share[i]))
            .toList();
    SlottedQueue queue =
        new SlottedQueue(slotSeconds, transitions, phases, packetsPerSecond, capacity);
    double others = 1 - Vectors.dot(MarkovChains.stationary(transitions), share);
    return source == null
            || shares.keySet().stream().allMatch(counted::test)
            || Double.isInfinite(capacity)
        ? queue
        : new SlottedQueue(
            slotSeconds,
            transitions,
            phases,
            packetsPerSecond,
            capacity,
            others * PhaseLocking.repeats(queue, source));
  }

  public SteadyState steadyState(double packetsPerSecond, double capacity) {
    return SlottedSteadyState.solve(queue(packetsPerSecond, capacity, stream -> true), shares);
  }
}
