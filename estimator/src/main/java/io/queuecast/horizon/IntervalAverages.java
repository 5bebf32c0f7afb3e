package io.queuecast.horizon;

import io.queuecast.horizon.chain.QueueChain;
import io.queuecast.horizon.continuous.ContinuousQueue;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.solver.Completions;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The averages of Nagarajan, Kurose and Towsley (1992) over one interval from a given start,
 * exactly. Customer averages are over the interval's counted packets, given that there is at least
 * one.
 *
 * <p>They come from the whole Markov chain, so they suit intervals of up to some thousand packets.
 * A fixed service time is reached by extrapolating from three grids in time.
 */
public final class IntervalAverages {
  /** The mean and variance of an average. */
  public record Moments(double mean, double variance) {}

  /** What a packet adds to a customer average. */
  public enum Measure {
    /** 1 if it is dropped. */
    LOSS,
    /** The packets that it finds in the link, whether or not it is dropped. */
    NUMBER_FOUND
  }

  private static final double MOST_WORK = 5e10;

  /** Richardson's weights, by multiple of the coarsest grid, for errors in 1/k and 1/k². */
  private static final Map<Integer, Double> EXTRAPOLATION =
      new TreeMap<>(Map.of(1, 0.5, 2, -4.0, 3, 4.5));

  private final Map<QueueChain, Double> chains = new LinkedHashMap<>();
  private final double seconds;
  private final Start start;

  public IntervalAverages(MarkovLink markovLink, double seconds, Start start) {
    ContinuousQueue link = markovLink.queue;
    Require.that(
        link.isPhaseType() || link.serviceVariability() < 1e-12,
        "averages need exponential, Erlang, MAP or fixed service");
    Require.that(link.capacity <= 10_000, "averages need a buffer of at most 10000 packets");
    this.seconds = Require.positive("the interval", seconds);
    this.start = start;
    if (link.isPhaseType()) {
      chains.put(new QueueChain(link, Completions.of(link.service), link.capacity), 1.0);
    } else {
      int coarsest =
          (int)
              Math.ceil(
                  12
                      * Math.max(
                          1, link.traffic.batch(0).diag().elementMaxAbs() * link.meanService()));
      EXTRAPOLATION.forEach(
          (multiple, weight) -> chains.put(QueueChain.paced(link, multiple * coarsest), weight));
    }
    requireAffordable(1e-9);
  }

  private void requireAffordable(double share) {
    chains
        .keySet()
        .forEach(
            chain ->
                Require.that(
                    chain.costOfExceeding(seconds, share) < MOST_WORK,
                    "the interval holds too many packets for exact averages"));
  }

  private double combined(ToDoubleFunction<QueueChain> value) {
    return chains.entrySet().stream()
        .mapToDouble(chain -> chain.getValue() * value.applyAsDouble(chain.getKey()))
        .sum();
  }

  private static int reward(Measure measure, QueueChain chain, QueueChain.Move move) {
    return measure == Measure.LOSS
        ? move.lost()
        : IntStream.range(0, move.packets())
            .map(place -> Math.min(chain.capacity, move.level() + place))
            .sum();
  }

  /** The chance that a customer average is greater than a value: its whole distribution. */
  public double exceeds(Measure measure, double value) {
    requireAffordable(Require.notNegative("the value", value));
    return Math.max(
        0,
        Math.min(
            1,
            combined(
                chain -> {
                  double[] law = chain.law(start);
                  return Vectors.dot(
                          law,
                          chain.exceeding(seconds, value, move -> reward(measure, chain, move)))
                      / Vectors.dot(law, chain.exceeding(seconds, 0, QueueChain.Move::packets));
                })));
  }

  public Moments customerAverage(Measure measure) {
    double[] sums = new double[2];
    chains.forEach(
        (chain, weight) -> Vectors.addScaled(sums, weight, rawMoments(chain, measure), 2));
    return new Moments(sums[0], Math.max(0, sums[1] - sums[0] * sums[0]));
  }

  /** Carries E[Rᵏ; state, packets so far] forward, where R is the total reward. */
  private double[] rawMoments(QueueChain chain, Measure measure) {
    int most = chain.mostPackets(seconds);
    int[] rewards = chain.moves.stream().mapToInt(move -> reward(measure, chain, move)).toArray();
    double[][] now = new double[chain.states][3 * (most + 1)];
    double[] law = chain.law(start);
    for (int state = 0; state < law.length; state++) {
      now[state][0] = law[state];
    }
    double[][] next = new double[chain.states][3 * (most + 1)];
    double[] atEnd = new double[3 * (most + 1)];
    for (double p : chain.ticks(seconds)) {
      for (int state = 0; state < law.length; state++) {
        Vectors.addScaled(atEnd, p < 1e-18 ? 0 : p, now[state], atEnd.length);
        Arrays.fill(next[state], 0);
      }
      for (int i = 0; i < rewards.length; i++) {
        add(chain.moves.get(i), chain.clock, rewards[i], now, next);
      }
      double[][] swapped = now;
      now = next;
      next = swapped;
    }
    double[] sums = new double[3];
    for (int packets = 1; packets <= most; packets++) {
      for (int k = 0; k < sums.length; k++) {
        sums[k] += atEnd[3 * packets + k] / Math.pow(packets, k);
      }
    }
    return new double[] {sums[1] / sums[0], sums[2] / sums[0]};
  }

  private static void add(
      QueueChain.Move move, double clock, double reward, double[][] now, double[][] next) {
    double p = move.rate() / clock;
    double[] x = now[move.from()];
    double[] y = next[move.to()];
    if (move.packets() == 0) {
      Vectors.addScaled(y, p, x, x.length);
      return;
    }
    for (int from = 0, to = 3 * move.packets(); to < y.length; from += 3, to += 3) {
      y[to] += p * x[from];
      y[to + 1] += p * (x[from + 1] + reward * x[from]);
      y[to + 2] += p * (x[from + 2] + reward * (2 * x[from + 1] + reward * x[from]));
    }
  }

  /** The expected share of the interval in which the link is sending. */
  public double utilization() {
    return timeAverage(level -> Math.min(1, level));
  }

  /** The expected average over the interval of the packets held. */
  public double meanPackets() {
    return timeAverage(level -> level);
  }

  private double timeAverage(IntToDoubleFunction ofLevel) {
    return combined(
        chain -> {
          double[] beyond = chain.ticks(seconds);
          double tail = 0;
          for (int tick = beyond.length - 1; tick >= 0; tick--) {
            double here = beyond[tick];
            beyond[tick] = tail / (chain.clock * seconds);
            tail += here;
          }
          double[] time = chain.after(beyond, chain.law(start));
          return IntStream.range(0, time.length)
              .mapToDouble(state -> time[state] * ofLevel.applyAsDouble(state / chain.perLevel))
              .sum();
        });
  }
}
