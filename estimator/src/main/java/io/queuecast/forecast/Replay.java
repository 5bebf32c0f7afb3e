package io.queuecast.forecast;

import io.queuecast.network.Network;
import io.queuecast.simulation.link.Transit;
import io.queuecast.simulation.random.SplitMix64;
import io.queuecast.simulation.sender.DeclaredTraffic;
import io.queuecast.state.Archive;
import java.util.ArrayList;
import java.util.List;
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
  private final SplitMix64 random;
  private final Transit transit;
  private final DeclaredTraffic declared;
  private final long[] entered;

  /**
   * Each stream's latest. A sample travels as one packet, and counts for this many at each link.
   */
  private final long[] samplingRates;

  private final DeclaredTraffic.Sink declaredSink = this::enterDeclared;
  private long stepStart;

  /** No objective's interval starts before this. */
  private long nextInterval = Long.MIN_VALUE;

  /**
   * Starts with empty links.
   *
   * @param packetBytes the size that sets the time scale of buffers counted in packets
   */
  Replay(GroupPlan plan, List<ObjectiveMonitor> objectives, long startNanos, double packetBytes) {
    group = plan.group();
    this.objectives = objectives;
    stepStart = startNanos;
    random = new SplitMix64(startNanos);
    transit = new Transit(group, 1e9, random, this);
    declared = new DeclaredTraffic(group, startNanos, random);
    entered = new long[group.streams().size()];
    samplingRates = LongStream.generate(() -> 1).limit(entered.length).toArray();
    for (int link = 0; link < plan.links().size(); link++) {
      links.add(new LinkMonitor(plan.links().get(link), plan, transit.link(link), packetBytes));
    }
    onLinks = bySubject(links.size(), true);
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

  /** Plays a step, given its rows in order of time, and refits. */
  void play(StepArrivals step, int[] rows, long endNanos) {
    for (int i = 0; i < step.size(); i++) {
      int row = rows[i];
      long time = step.timeNanos(row);
      int stream = step.stream(row);
      samplingRates[stream] = step.samplingRate(row);
      sendDeclaredBefore(time);
      for (long left = step.packets(row); left > 0; left--) {
        enter(time, stream, step.packetBytes(row));
      }
    }
    sendDeclaredBefore(endNanos);
    transit.advanceTo(endNanos);
    arriving(endNanos - 1, 0);
    links.forEach(LinkMonitor::endStep);
    stepStart = endNanos;
    nextInterval = Long.MIN_VALUE;
  }

  void transfer(Archive archive) {
    random.transfer(archive);
    transit.transfer(archive);
    declared.transfer(archive);
    archive.into(entered);
    archive.into(samplingRates);
    links.forEach(link -> link.transfer(archive));
  }

  private void sendDeclaredBefore(long timeNanos) {
    while (declared.nextNanos() < timeNanos) {
      declared.sendNext(declaredSink);
    }
  }

  private void enterDeclared(long timeNanos, int stream) {
    enter(timeNanos, stream, group.streams().get(stream).packetBytes());
  }

  private void enter(long timeNanos, int stream, double bytes) {
    long number = entered[stream]++;
    if (onStreams[stream].length
        > 0) { // Its periods must see the links as they are just before it.
      transit.advanceTo(timeNanos);
      arriving(timeNanos, 0);
      for (ObjectiveMonitor objective : onStreams[stream]) {
        objective.tally.enter(timeNanos, number);
      }
    }
    transit.enter(timeNanos, stream, bytes, number);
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
