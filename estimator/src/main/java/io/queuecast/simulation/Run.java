package io.queuecast.simulation;

import io.queuecast.horizon.Criterion;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.simulation.link.Transit;
import io.queuecast.simulation.sender.Source;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** One run of a simulation, from empty links and stationary sources. Times are in ticks. */
final class Run implements Transit.Observer {
  /** What some packets met. Delays are in seconds. */
  static final class Sums {
    double offered;
    double lost;
    double delay;
    double squares;

    void add(double seconds) {
      offered++;
      if (seconds == Double.POSITIVE_INFINITY) {
        lost++;
      } else {
        delay += seconds;
        squares += seconds * seconds;
      }
    }

    double delivered() {
      return offered - lost;
    }
  }

  /** An objective's periods, of which at most so many are counted. */
  final class Periods {
    private final PeriodTally tally;
    private final long most;
    double periods;
    double violations;
    boolean firstViolated;

    Periods(Criterion criterion, long most) {
      this.most = most;
      tally =
          new PeriodTally(criterion, ticksPerSecond, from, (start, violated) -> count(violated));
    }

    private void count(boolean violated) {
      firstViolated |= periods == 0 && violated;
      if (!complete()) {
        periods++;
        violations += violated ? 1 : 0;
      }
    }

    boolean complete() {
      return periods >= most;
    }
  }

  final Sums[] links;
  final Sums[] streams;
  final double[] busyTicks;
  final List<Periods> objectives = new ArrayList<>();
  long packets;

  private final Network network;
  private final double ticksPerSecond;
  private final long from;
  private final Transit transit;
  private final List<Map<Integer, Sums>> hops = new ArrayList<>();
  private final List<List<Periods>> onLinks = new ArrayList<>();
  private final List<List<Periods>> onStreams = new ArrayList<>();
  private final long[] entered;
  private final double[] freeAt;
  private final PriorityQueue<Source> sources =
      new PriorityQueue<>(Comparator.comparingLong(source -> source.time));
  private final RandomGenerator random;
  private long until = Long.MAX_VALUE;

  /**
   * Prepares a run.
   *
   * @param from when counting starts
   * @param mostPeriods how many periods of each objective to count
   */
  Run(
      Network network,
      double ticksPerSecond,
      long from,
      ToLongFunction<Objective> mostPeriods,
      RandomGenerator random) {
    this.network = network;
    this.ticksPerSecond = ticksPerSecond;
    this.from = from;
    this.random = random;
    links = network.links().stream().map(link -> new Sums()).toArray(Sums[]::new);
    streams = network.streams().stream().map(stream -> new Sums()).toArray(Sums[]::new);
    busyTicks = new double[links.length];
    freeAt = new double[links.length];
    entered = new long[streams.length];
    network.links().forEach(link -> onLinks.add(new ArrayList<>()));
    for (int s = 0; s < streams.length; s++) {
      hops.add(new HashMap<>());
      onStreams.add(new ArrayList<>());
      sources.addAll(Source.of(network.streams().get(s), s, ticksPerSecond, random));
    }
    for (Objective objective : network.objectives()) {
      boolean onLink = objective.scope() == Objective.Scope.LINK;
      int index =
          onLink
              ? network.linkIndex(objective.subject())
              : network.streamIndex(objective.subject());
      Periods periods = new Periods(objective.criterion(), mostPeriods.applyAsLong(objective));

      objectives.add(periods);
      (onLink ? onLinks : onStreams).get(index).add(periods);
    }
    transit = new Transit(network, ticksPerSecond, random, this);
  }

  void preload(int link, int count, double bytes) {
    IntStream.range(0, count).forEach(packet -> transit.preload(link, bytes));
  }

  Sums hop(int stream, int link) {
    return hops.get(stream).computeIfAbsent(link, key -> new Sums());
  }

  /** Runs to a time, and counts the packets that enter before it. */
  void runUntil(long end) {
    until = end;
    while (sources.element().time < end) {
      send();
    }
    transit.advanceTo(end);
    closeIntervals(end);
  }

  /** Runs until every objective has had its periods. */
  void runUntilComplete() {
    while (!objectives.stream().allMatch(Periods::complete)) {
      send();
      transit.advanceTo(sources.element().time);
      closeIntervals(sources.element().time);
    }
  }

  private void closeIntervals(long time) {
    objectives.forEach(periods -> periods.tally.advanceTo(time));
  }

  /** Sends all that arrives at the next instant, in random order so that no stream is favoured. */
  private void send() {
    long time = sources.element().time;
    Source first = sources.remove();
    if (first.packets == 1 && (sources.isEmpty() || sources.element().time != time)) {
      send(first);
      first.advance();
      sources.add(first);
      return;
    }
    sources.add(first);
    List<Source> batch = new ArrayList<>();
    List<Source> due = new ArrayList<>();
    while (!sources.isEmpty() && sources.element().time == time) {
      due.add(sources.remove());
    }
    due.forEach(source -> batch.addAll(Collections.nCopies(source.packets, source)));
    for (int i = 0; i < batch.size(); i++) {
      Collections.swap(batch, i, random.nextInt(i, batch.size()));
      send(batch.get(i));
    }
    due.forEach(Source::advance);
    sources.addAll(due);
  }

  private void send(Source source) {
    for (Periods periods : onStreams.get(source.stream)) {
      periods.tally.enter(source.time, entered[source.stream]);
    }
    packets++;
    long number = entered[source.stream]++;
    transit.enter(
        source.time,
        source.stream,
        network.streams().get(source.stream).packetBytes(),
        source.time < from ? ~number : number);
  }

  @Override
  public void offered(long time, int link, int stream, double bytes, double delay) {
    for (Periods periods : onLinks.get(link)) {
      periods.tally.count(time, delay);
    }
    if (delay < Double.POSITIVE_INFINITY) {
      busyTicks[link] +=
          Math.max(
              0,
              Math.min((double) until, time + delay)
                  - Math.max((double) Math.max(from, time), freeAt[link]));
      freeAt[link] = time + delay;
    }
    if (time >= from) {
      links[link].add(delay / ticksPerSecond);
      hop(stream, link).add(delay / ticksPerSecond);
    }
  }

  @Override
  public void finished(int stream, long tag, double delay) {
    long number = tag < 0 ? ~tag : tag;
    for (Periods periods : onStreams.get(stream)) {
      periods.tally.settle(number, delay);
    }
    if (tag >= 0) {
      streams[stream].add(delay / ticksPerSecond);
    }
  }
}
