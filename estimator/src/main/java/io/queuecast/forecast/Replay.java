package io.queuecast.forecast;

import io.queuecast.network.Network;
import io.queuecast.simulation.DeclaredTraffic;
import io.queuecast.simulation.Transit;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * One unbroken stretch of a group's traffic: sends its packets through the links, and tells the
 * links' and objectives' monitors what happens. Declared streams take part as seeded simulated
 * packets, so that backlogs and outcomes include them.
 */
final class Replay implements Transit.Observer {
  final List<LinkMonitor> links = new ArrayList<>();

  private final Network group;
  private final List<ObjectiveMonitor> objectives;
  private final ObjectiveMonitor[][] onLinks;
  private final ObjectiveMonitor[][] onStreams;
  private final Transit transit;
  private final DeclaredTraffic declared;
  private final long[] entered;

  /**
   * Each stream's latest. A sample travels as one packet, and counts for this many at each link.
   */
  private final long[] samplingRates;

  private long stepStart;

  /** No objective's interval starts before this. */
  private long nextInterval = Long.MIN_VALUE;

  /**
   * Starts with empty links.
   *
   * @param packetBytes the size that sets the time scale of buffers counted in packets
   */
  Replay(
      Network group,
      List<LinkPlan> plans,
      Timing timing,
      List<ObjectiveMonitor> objectives,
      long startNanos,
      double packetBytes) {
    this.group = group;
    this.objectives = objectives;
    stepStart = startNanos;
    SplittableRandom random = new SplittableRandom(startNanos);
    transit = new Transit(group, 1e9, random, this);
    declared = new DeclaredTraffic(group, startNanos, random);
    entered = new long[group.streams().size()];
    samplingRates = LongStream.generate(() -> 1).limit(entered.length).toArray();
    for (int link = 0; link < plans.size(); link++) {
      links.add(new LinkMonitor(plans.get(link), group, timing, transit.link(link), packetBytes));
    }
    onLinks = bySubject(plans.size(), true);
    onStreams = bySubject(entered.length, false);
  }

  private ObjectiveMonitor[][] bySubject(int count, boolean onLink) {
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                objectives.stream()
                    .filter(o -> o.onLink() == onLink && o.subject == i)
                    .toArray(ObjectiveMonitor[]::new))
        .toArray(ObjectiveMonitor[][]::new);
  }

  /** Sends in recorded packets of the present step, in order of time. */
  void enter(long timeNanos, int stream, long packets, double packetBytes, long samplingRate) {
    samplingRates[stream] = samplingRate;

    sendDeclaredBefore(timeNanos);
    for (long i = 0; i < packets; i++) {
      enter(timeNanos, stream, packetBytes);
    }
  }

  private void sendDeclaredBefore(long timeNanos) {
    while (declared.nextNanos() < timeNanos) {
      declared.sendNext(
          (time, stream) -> enter(time, stream, group.streams().get(stream).packetBytes()));
    }
  }

  private void enter(long timeNanos, int stream, double bytes) {
    transit.advanceTo(timeNanos);
    arriving(timeNanos, 0);
    long number = entered[stream]++;
    for (ObjectiveMonitor objective : onStreams[stream]) {
      objective.tally.enter(timeNanos, number);
    }
    transit.enter(timeNanos, stream, bytes, number);
  }

  /** Plays out the rest of the step, and refits. */
  void endStep(long endNanos) {
    sendDeclaredBefore(endNanos);
    transit.advanceTo(endNanos);
    arriving(endNanos - 1, 0);
    links.forEach(LinkMonitor::endStep);
    stepStart = endNanos;
    nextInterval = Long.MIN_VALUE;
  }

  /** Begins the intervals that are due, before any link hears of a packet that belongs to them. */
  @Override
  public void arriving(long time, int link) {
    if (time >= nextInterval) {
      nextInterval = Long.MAX_VALUE;
      for (ObjectiveMonitor objective : objectives) {
        objective.tally.advanceTo(time);
        nextInterval = Math.min(nextInterval, objective.tally.nextIntervalStart());
      }
    }
  }

  @Override
  public void offered(long time, int link, int stream, double bytes, double delay) {
    for (ObjectiveMonitor objective : onLinks[link]) {
      objective.tally.count(time, delay);
    }
    links.get(link).offered(time, time - stepStart, stream, bytes, delay, samplingRates[stream]);
  }

  @Override
  public void finished(int stream, long tag, double delay) {
    for (ObjectiveMonitor objective : onStreams[stream]) {
      objective.tally.settle(tag, delay);
    }
  }
}
