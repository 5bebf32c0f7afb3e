package io.queuecast.horizon.chain;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Period;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import io.queuecast.horizon.continuous.ContinuousQueue;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Service;
import io.queuecast.queue.solver.Completions;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.special.Gamma;

/**
 * Solves a criterion on the whole {@link QueueChain}, where that is affordable. For loss it is
 * exact to rounding.
 *
 * <p>A packet's delay depends on services yet to come, which it shares with its neighbours, so they
 * are late together. That is modelled by calling a packet late when it finds the queue above a
 * level, set so that the right share of packets is late in the long run.
 */
public final class ChainSolver implements Outlook {
  private static final double MOST_WORK = 4e9;
  private static final int MOST_STATES = 6000;

  /** Blocks work on a dense matrix. */
  private static final int MOST_BLOCK_STATES = 500;

  private final QueueChain chain;
  private final Criterion criterion;
  private final double periods;

  /** The stationary law at the start of a period. */
  private final double[] longRun;

  private final double[] byState;
  private final UnaryOperator<double[]> nextPeriod;

  /** The two answers for a delay differ by this much; 0 for loss. */
  private double spread;

  private ChainSolver(ContinuousQueue link, QueueChain chain, Criterion criterion) {
    this.chain = chain;
    this.criterion = criterion;
    periods = criterion.periodsInHorizon(link.countedRate());
    double[] stationary = chain.law(Start.STATIONARY);
    IntFunction<double[]> withLateFrom;
    if (criterion.period() instanceof Period.Block block) {
      double[][] waiting = chain.untilArrival();
      longRun = afterArrival(stationary);
      Vectors.normalize(longRun);
      withLateFrom = level -> block(block.packets(), Vectors.transpose(waiting), level);
      nextPeriod =
          law ->
              Stream.iterate(law, now -> afterArrival(Vectors.times(now, waiting)))
                  .skip(block.packets())
                  .findFirst()
                  .orElseThrow();
    } else {
      double seconds = ((Period.Interval) criterion.period()).seconds();
      double[] ticks = chain.ticks(seconds);
      longRun = stationary;
      withLateFrom =
          level -> chain.exceeding(seconds, criterion.threshold(), move -> bad(move, level));
      nextPeriod = law -> chain.after(ticks, law);
    }
    double lateFrom = criterion.limitsDelay() ? lateLevel(link, stationary) : chain.capacity;
    byState = withLateFrom.apply((int) lateFrom);
    if (lateFrom % 1 > 0) {
      double[] higher = withLateFrom.apply((int) lateFrom + 1);
      spread = Vectors.dot(longRun, byState) - Vectors.dot(longRun, higher);
      Vectors.scale(byState, 1 - lateFrom % 1);
      Vectors.addScaled(byState, lateFrom % 1, higher, higher.length);
    }
  }

  /** The solution, unless it would cost too much. */
  public static Optional<Outlook> solve(ContinuousQueue link, Criterion criterion) {
    MarkedTraffic service =
        link.service instanceof Service.Erlang erlang && erlang.stages() > 64
            ? null
            : Completions.of(link.service);
    // Far above the delay limit every packet is late, so the buffer can be cut there.
    double capacity =
        Math.min(link.capacity, Math.ceil(5 * criterion.delaySeconds() / link.meanService()) + 30);
    if (service == null
        || (capacity + 1) * service.phases() * link.traffic.phases() > MOST_STATES) {
      return Optional.empty();
    }
    QueueChain chain = new QueueChain(link, service, (int) capacity);
    double work;
    if (criterion.period() instanceof Period.Block block) {
      boolean fits = chain.states <= MOST_BLOCK_STATES && link.traffic.largestBatch() == 1;
      work =
          fits
              ? (double) block.packets()
                  * criterion.fewestViolating(block.packets())
                  * chain.states
                  * chain.states
              : Double.POSITIVE_INFINITY;
    } else {
      work =
          chain.costOfExceeding(
              ((Period.Interval) criterion.period()).seconds(), criterion.threshold());
    }
    return work <= MOST_WORK
        ? Optional.of(new ChainSolver(link, chain, criterion))
        : Optional.empty();
  }

  /** How many of a move's counted packets find this many or more. */
  private static int bad(QueueChain.Move move, int level) {
    return Math.max(0, Math.min(move.packets(), move.level() + move.packets() - level));
  }

  /** The level, with a fraction, from which packets must be called late. */
  private double lateLevel(ContinuousQueue link, double[] stationary) {
    double[] found = new double[chain.capacity + 1];
    for (QueueChain.Move move : chain.moves) {
      for (int place = 0; place < move.packets(); place++) {
        found[Math.min(chain.capacity, move.level() + place)] +=
            stationary[move.from()] * move.rate();
      }
    }
    double variability = link.serviceVariability();
    double late = 0;
    for (int n = 0; n < chain.capacity; n++) {
      double services = n == 0 ? 1 : n + (1 + variability) / 2;
      late +=
          found[n]
              * Gamma.regularizedGammaQ(
                  services / variability,
                  criterion.delaySeconds() / link.meanService() / variability);
    }
    int level = chain.capacity - 1;
    for (; level > 0 && late > found[level]; level--) {
      late -= found[level];
    }
    return found[level] > 0 ? level + 1 - Math.min(1, late / found[level]) : level + 1;
  }

  /** From the time spent in each state, the law just after a counted arrival. */
  private double[] afterArrival(double[] time) {
    double[] law = new double[chain.states];
    chain.moves.forEach(move -> law[move.to()] += move.packets() * move.rate() * time[move.from()]);
    return law;
  }

  /** Works backwards over a block's packets, for each number of bad ones still needed. */
  private double[] block(int packets, double[][] waiting, int lateFrom) {
    int needed = (int) criterion.fewestViolating(packets);
    List<QueueChain.Move> arrivals =
        chain.moves.stream().filter(move -> move.packets() > 0).toList();
    double[][] value = new double[needed + 1][chain.states];
    Arrays.fill(value[0], 1);
    for (int left = 1; left <= packets; left++) {
      for (int k = Math.min(left, needed); k >= 1; k--) {
        double[] onArrival = new double[chain.states];
        for (QueueChain.Move move : arrivals) {
          onArrival[move.from()] += move.rate() * value[k - bad(move, lateFrom)][move.to()];
        }
        value[k] = Vectors.times(onArrival, waiting);
      }
    }
    return value[needed];
  }

  @Override
  public Violation from(Start start) {
    double level = Vectors.dot(longRun, byState);
    double[] law = start.isStationary() ? longRun : chain.law(start);
    double next = Vectors.dot(law, byState);
    double excess = 0;
    for (int period = 0;
        period < periods && Double.isFinite(periods);
        period++, law = nextPeriod.apply(law)) {
      double above = Vectors.dot(law, byState) - level;
      excess += above;
      double[] now = law;
      if (Math.abs(above) <= 1e-7 * level
          && IntStream.range(0, now.length).allMatch(s -> Math.abs(now[s] - longRun[s]) < 1e-8)) {
        break;
      }
    }
    return Violation.clamped(next, level + excess / periods);
  }

  @Override
  public double error(Start start) {
    return 1e-17
        + 1e-10 * Vectors.dot(start.isStationary() ? longRun : chain.law(start), byState)
        + Math.abs(spread);
  }
}
