package io.queuecast.forecast;

import io.queuecast.network.Analysis;
import io.queuecast.network.Journey;
import io.queuecast.network.Method;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.UnsolvableException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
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
  /** A record of more packets than this is a total, whatever its duration. */
  private static final int MOST_REPLAYED = 1_000_000;

  private final Network group;
  private final Resolutions resolutions;
  private final List<LinkPlan> plans;
  private final Timing timing;
  private final Consumer<Report> reports;
  private final List<ObjectiveMonitor> objectives;

  /** The steps that have arrivals and have not ended, by their start. */
  private final NavigableMap<Long, StepArrivals> pending = new TreeMap<>();

  /** The pending step that was last added to, which the next arrival nearly always belongs to. */
  private StepArrivals latest = new StepArrivals();

  private long latestStart = Long.MIN_VALUE;

  /** Null before the first step, and during a silence longer than the window. */
  private @Nullable Replay replay;

  private long endedNanos = Long.MIN_VALUE;
  private long startedNanos;
  private long lastHeardNanos;
  private long lastLeftOutNanos;
  private long held;

  /**
   * Builds a forecaster.
   *
   * @param group one of {@link Network#groups()}
   * @param reports receives a report at the end of each step
   * @param outcomes receives each replayed period as it ends
   * @throws UnsolvableException if the declared streams alone overload an unlimited link
   */
  public Forecaster(
      Network group, Timing timing, Consumer<Report> reports, Consumer<Outcome> outcomes) {
    this.group = group;
    this.timing = timing;
    this.reports = reports;
    plans = LinkPlan.of(group);
    resolutions = new Resolutions(group, plans, timing);
    objectives =
        group.objectives().stream()
            .map(objective -> new ObjectiveMonitor(objective, group, timing, outcomes))
            .toList();
  }

  /**
   * What can be said before any arrival. A group whose streams are all declared never has one, and
   * gets its long-run solution; any other is warming up. The report's time means nothing.
   */
  public static Report beforeArrivals(Network group) {
    boolean declared =
        !group.streams().isEmpty()
            && group.streams().stream().allMatch(stream -> stream.model().isPresent());
    Optional<Analysis> analysis =
        declared ? Optional.of(Method.auto().analyze(group)) : Optional.empty();
    List<Forecast> forecasts = new ArrayList<>();
    for (Objective objective : group.objectives()) {
      Optional<Prediction> prediction =
          analysis
              .map(solved -> solved.objective(objective, Map.of()).violation())
              .map(v -> new Prediction(v.probability(), v.level(), v.probability(), "declared"));
      forecasts.add(
          new Forecast(
              objective,
              0,
              declared ? ForecastState.READY : ForecastState.WARMING_UP,
              prediction,
              Forecast.History.NONE));
    }
    return new Report(0, List.copyOf(forecasts), List.of(), Map.of(), Map.of());
  }

  /**
   * Holds an arrival until its step ends.
   *
   * @param stream the index in the group's streams, of one that is fitted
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
    long blur =
        packets > MOST_REPLAYED
            ? Math.max(arrival.blurNanos(), timing.windowNanos())
            : arrival.blurNanos();
    if (blur > 0) {
      StepArrivals step = stepAt(Math.max(endedNanos, time));
      step.blurs.merge(stream, blur, Math::max);
      if (packets > MOST_REPLAYED || blur > resolutions.neededNanos(stream, packetBytes)) {
        // Such records often come long after they began, but they taint the window all the same.
        step.leftOut = true;
        return true;
      }
    }
    if (time < endedNanos) {
      return false;
    }
    long parts = spread ? packets : 1;
    for (long i = 0; i < parts; i++) {
      long at = time + (long) ((double) arrival.durationNanos() * i / parts);
      stepAt(at).add(at, stream, packets / parts, packetBytes, arrival.samplingRate());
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
      Replay current = replay;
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
    if (timeNanos < latestStart || timeNanos >= latestStart + timing.stepNanos()) {
      latestStart = timing.stepStart(timeNanos);
      latest = pending.computeIfAbsent(latestStart, start -> new StepArrivals());
    }
    return latest;
  }

  /** Starts an empty window at the first step that has traffic. */
  private Replay start() {
    endedNanos = pending.firstKey();
    startedNanos = endedNanos;
    lastLeftOutNanos = endedNanos - timing.windowNanos();
    resolutions.clear();
    objectives.forEach(objective -> objective.restart(endedNanos));
    double packetBytes =
        pending.firstEntry().getValue().meanPacketBytes(group.streams().get(0).packetBytes());
    replay = new Replay(group, plans, timing, objectives, endedNanos, packetBytes);
    return replay;
  }

  private void endStep(Replay current) {
    StepArrivals arrivals = pending.remove(endedNanos);
    if (latestStart == endedNanos) {
      latest = new StepArrivals(); // Or an idle link would keep its last step's packets.
      latestStart = Long.MIN_VALUE;
    }
    endedNanos += timing.stepNanos();
    if (arrivals != null) {
      lastHeardNanos = endedNanos;
      held -= arrivals.size();
      lastLeftOutNanos = arrivals.leftOut ? endedNanos : lastLeftOutNanos;
      arrivals.forEach(resolutions::add);
    }
    resolutions.endStep(arrivals == null ? Map.of() : arrivals.blurs);
    if (lastLeftOutNanos == endedNanos || resolutions.tooCoarse() || resolutions.wasSampled()) {
      objectives.forEach(objective -> objective.cannotReplay(endedNanos - 1));
    }
    if (arrivals != null) {
      arrivals.forEach(current::enter);
    }
    current.endStep(endedNanos);
    boolean incomplete = endedNanos - lastLeftOutNanos < timing.windowNanos();
    ForecastState state =
        incomplete || resolutions.tooCoarse()
            ? ForecastState.UNRESOLVED
            : endedNanos - startedNanos < timing.windowNanos()
                ? ForecastState.WARMING_UP
                : ForecastState.READY;
    List<Forecast> forecasts =
        objectives.stream()
            .map(objective -> objective.forecast(endedNanos, state, current.links))
            .toList();
    List<LinkReport> links =
        current.links.stream()
            .map(
                link ->
                    link.report(endedNanos, state == ForecastState.READY, resolutions.tooCoarse()))
            .toList();
    reports.accept(
        new Report(
            endedNanos,
            forecasts,
            incomplete ? List.of() : links,
            endToEnd(links),
            resolutions.seconds()));
    if (endedNanos - lastHeardNanos >= timing.windowNanos()) {
      replay = null; // An empty window has nothing to forget, so any gap costs the same.
    }
  }

  /** Each stream's predicted loss and delay over its route, and its burstiness as it enters. */
  private Map<String, LinkReport.Predicted> endToEnd(List<LinkReport> links) {
    Map<String, LinkReport.Predicted> streams = new LinkedHashMap<>();
    for (PacketStream stream : group.streams()) {
      Function<String, Optional<LinkReport.Predicted>> at =
          link ->
              Optional.ofNullable(links.get(group.linkIndex(link)).streams().get(stream.name()))
                  .flatMap(LinkReport.Share::predicted);
      at.apply(stream.route().entry())
          .ifPresent(
              entering -> {
                Journey journey =
                    new Journey(
                        stream.route(),
                        link -> at.apply(link).map(LinkReport.Predicted::lossRatio).orElse(0.0));
                double delay =
                    journey.meanDelay(
                        link ->
                            at.apply(link).map(LinkReport.Predicted::delaySeconds).orElse(0.0)
                                + group.link(link).latencySeconds());
                streams.put(
                    stream.name(),
                    new LinkReport.Predicted(
                        Math.min(1, journey.lossRatio()), delay, entering.dispersion()));
              });
    }
    return Collections.unmodifiableMap(streams);
  }
}
