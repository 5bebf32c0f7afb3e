package io.queuecast.forecast;

import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.numerics.Require;
import io.queuecast.queue.Service;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Forecasts the objectives of one connected group of links.
 *
 * <pre>{@code
 * Forecaster forecaster = new Forecaster(group, timing, reports::add, outcomes::add);
 * forecaster.offer(0, Arrival.of(timeNanos, 1200));
 * forecaster.advanceTo(timeNanos - graceNanos);
 * }</pre>
 *
 * <p>It runs on the arrivals' own clock and is deterministic: the same arrivals, offered in any
 * order that makes none of them late, give the same reports. Not safe for use by several threads.
 */
public final class Forecaster {
  private final Network group;
  private final Link link;
  private final Timing timing;
  private final Consumer<Report> reports;
  private final List<ObjectiveMonitor> objectives = new ArrayList<>();

  /** The steps that have arrivals and have not ended, by their start. */
  private final NavigableMap<Long, StepArrivals> pending = new TreeMap<>();

  /** Null before the first step, and during a silence longer than the window. */
  private @Nullable LinkMonitor monitor;

  private long endedNanos = Long.MIN_VALUE;
  private long lastHeardNanos;
  private long held;

  /**
   * Builds a forecaster.
   *
   * @param group one of {@link Network#groups()}
   * @param reports receives a report at the end of each step
   * @param outcomes receives each replayed period as it ends
   */
  public Forecaster(
      Network group, Timing timing, Consumer<Report> reports, Consumer<Outcome> outcomes) {
    Require.that(group.links().size() == 1, "a forecaster takes one link");
    Require.that(
        group.links().get(0).service() instanceof Service.Rate,
        "a forecaster takes a link with a rate");
    this.group = group;
    this.link = group.links().get(0);
    this.timing = timing;
    this.reports = reports;
    List<String> names = group.streams().stream().map(PacketStream::name).toList();
    for (Objective objective : group.objectives()) {
      int stream =
          objective.scope() == Objective.Scope.STREAM ? names.indexOf(objective.subject()) : -1;
      objectives.add(new ObjectiveMonitor(objective, stream, outcomes));
    }
  }

  /**
   * Holds an arrival until its step ends.
   *
   * @param stream the index in the group's streams
   * @return false, and the arrival is left out, if its step has already ended
   */
  public boolean offer(int stream, Arrival arrival) {
    long time = arrival.timeNanos();
    long packets = arrival.packets();
    double packetBytes =
        arrival.bytes() > 0
            ? (double) arrival.bytes() / packets
            : group.streams().get(stream).packetBytes();
    boolean spread = packets > 1 && arrival.durationNanos() > 0;
    double resolvable =
        Math.min((double) timing.stepNanos(), LinkMonitor.drainNanos(link, packetBytes));
    if (arrival.samplingRate() > 1 || (spread && arrival.durationNanos() > resolvable)) {
      // Such records often come long after they began, but they taint the window all the same.
      stepAt(Math.max(endedNanos, time)).unresolved.set(stream);
      return true;
    }
    if (time < endedNanos) {
      return false;
    }
    long parts = spread ? packets : 1;
    for (long i = 0; i < parts; i++) {
      long at = time + (long) ((double) arrival.durationNanos() * i / parts);
      stepAt(at).add(at, stream, packets / parts, packetBytes);
    }
    held += parts;
    return true;
  }

  /** How many arrivals are waiting for their step to end. */
  public long held() {
    return held;
  }

  /** Ends every step that is over by this time: no arrival before it is still to come. */
  public void advanceTo(long timeNanos) {
    while (true) {
      LinkMonitor current = monitor;
      if (current == null) {
        if (pending.isEmpty() || pending.firstKey() + timing.stepNanos() > timeNanos) {
          return;
        }
        current = start();
      }
      if (endedNanos + timing.stepNanos() > timeNanos) {
        return;
      }
      endStep(current);
    }
  }

  private StepArrivals stepAt(long timeNanos) {
    return pending.computeIfAbsent(timing.stepStart(timeNanos), start -> new StepArrivals());
  }

  /** Starts an empty window at the first step that has traffic. */
  private LinkMonitor start() {
    endedNanos = pending.firstKey();
    objectives.forEach(objective -> objective.restart(endedNanos));
    double packetBytes =
        pending.firstEntry().getValue().meanPacketBytes(group.streams().get(0).packetBytes());
    monitor = new LinkMonitor(link, group, timing, packetBytes);
    return monitor;
  }

  private void endStep(LinkMonitor current) {
    StepArrivals arrivals = pending.remove(endedNanos);
    endedNanos += timing.stepNanos();
    boolean unresolved = arrivals != null && !arrivals.unresolved.isEmpty();
    if (arrivals != null) {
      lastHeardNanos = endedNanos;
      held -= arrivals.size();
      if (unresolved) {
        objectives.forEach(objective -> objective.restart(endedNanos));
      } else {
        arrivals.drainTo(
            (time, stream, packets, bytes) -> replay(current, time, stream, packets, bytes));
      }
    }
    objectives.forEach(objective -> objective.advanceTo(endedNanos - 1));
    current.endStep(unresolved);
    List<Forecast> forecasts = new ArrayList<>();
    for (ObjectiveMonitor objective : objectives) {
      forecasts.add(objective.forecast(endedNanos, current));
    }
    reports.accept(
        new Report(endedNanos, List.copyOf(forecasts), List.of(current.report(endedNanos))));
    if (endedNanos - lastHeardNanos >= timing.windowNanos()) {
      monitor = null; // An empty window has nothing to forget, so any gap costs the same.
    }
  }

  private void replay(LinkMonitor current, long time, int stream, long packets, double bytes) {
    for (ObjectiveMonitor objective : objectives) {
      objective.advanceTo(time);
    }
    long accepted = current.offer(time, stream, packets, bytes);
    for (ObjectiveMonitor objective : objectives) {
      if (objective.stream < 0 || objective.stream == stream) {
        objective.count(time, accepted, packets - accepted);
      }
    }
  }
}
