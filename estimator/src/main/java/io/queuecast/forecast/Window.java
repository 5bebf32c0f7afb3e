package io.queuecast.forecast;

import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.path.Journey;
import io.queuecast.state.Archive;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * A group's latest steps, from when its traffic began or resumed, and what they say of the next.
 */
final class Window {
  /** The size that sets the time scale of buffers counted in packets. */
  final double packetBytes;

  private final GroupPlan plan;
  private final List<ObjectiveMonitor> objectives;
  private final Resolutions resolutions;
  private final Replay replay;
  private final long windowNanos;
  private long endedNanos;
  private long startedNanos;
  private long lastHeardNanos;
  private long lastLeftOutNanos;

  Window(GroupPlan plan, List<ObjectiveMonitor> objectives, long startNanos, double packetBytes) {
    this.plan = plan;
    this.objectives = objectives;
    this.packetBytes = packetBytes;
    resolutions = new Resolutions(plan);
    replay = new Replay(plan, objectives, startNanos, packetBytes);
    windowNanos = plan.timing().windowNanos();
    endedNanos = startNanos;
    startedNanos = startNanos;
    lastLeftOutNanos = -Arrival.LATEST_NANOS;
  }

  /** Replays the next step, and refits. */
  void play(StepArrivals step) {
    endedNanos += plan.timing().stepNanos();
    lastHeardNanos = step.size() > 0 || !step.blurs.isEmpty() ? endedNanos : lastHeardNanos;
    lastLeftOutNanos = step.leftOut ? endedNanos : lastLeftOutNanos;
    int[] rows = step.inOrder();
    resolutions.add(step, rows);
    if (step.leftOut || resolutions.tooCoarse() || resolutions.wasSampled()) {
      objectives.forEach(objective -> objective.cannotReplay(endedNanos - 1));
    }
    replay.play(step, rows, endedNanos);
    objectives.forEach(ObjectiveMonitor::endStep);
  }

  /** Whether a whole window has passed with no arrival. */
  boolean isSilent() {
    return endedNanos - lastHeardNanos >= windowNanos;
  }

  /** Whether restored slots are as short as the objectives need. */
  boolean isFineEnough() {
    return replay.links.stream().allMatch(LinkMonitor::isFineEnough);
  }

  /** Forecasts the step that begins now. Doing so again changes nothing. */
  Report solve(boolean skipped) {
    boolean incomplete = lastLeftOutNanos > endedNanos - windowNanos;
    ForecastState state = ForecastState.READY;
    if (incomplete || resolutions.tooCoarse()) {
      state = ForecastState.UNRESOLVED;
    } else if (endedNanos - startedNanos < windowNanos) {
      state = ForecastState.WARMING_UP;
    } else if (skipped) {
      state = ForecastState.CATCHING_UP;
    }
    List<Forecast> forecasts = new ArrayList<>();
    for (ObjectiveMonitor objective : objectives) {
      forecasts.add(objective.forecast(endedNanos, state, replay.links));
    }
    List<LinkReport> links = new ArrayList<>();
    for (LinkMonitor link : replay.links) {
      links.add(link.report(endedNanos, state == ForecastState.READY, resolutions.tooCoarse()));
    }
    return new Report(
        endedNanos,
        List.copyOf(forecasts),
        incomplete ? List.of() : List.copyOf(links),
        endToEnd(links),
        resolutions.seconds());
  }

  /** Each stream's predicted loss and delay over its route, and its burstiness as it enters. */
  private Map<String, LinkReport.Predicted> endToEnd(List<LinkReport> links) {
    Map<String, LinkReport.Predicted> streams = new LinkedHashMap<>();
    for (PacketStream stream : plan.group().streams()) {
      plan.attempt("stream " + stream.name(), () -> endToEnd(stream, links))
          .flatMap(predicted -> predicted)
          .ifPresent(predicted -> streams.put(stream.name(), predicted));
    }
    return Collections.unmodifiableMap(streams);
  }

  private Optional<LinkReport.Predicted> endToEnd(PacketStream stream, List<LinkReport> links) {
    Network group = plan.group();
    if (stream.route().links().stream()
        .anyMatch(link -> links.get(group.linkIndex(link)).lacksFit())) {
      return Optional.empty();
    }
    Function<String, Optional<LinkReport.Predicted>> at =
        link ->
            Optional.ofNullable(links.get(group.linkIndex(link)).streams().get(stream.name()))
                .flatMap(LinkReport.Share::predicted);
    return at.apply(stream.route().entry())
        .map(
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
              return new LinkReport.Predicted(
                  Math.min(1, journey.lossRatio()), delay, entering.dispersion());
            });
  }

  void transfer(Archive archive) {
    // What is saved reaches back one window at most, so a longer one has to fill up.
    startedNanos = archive.of(Math.max(startedNanos, endedNanos - windowNanos));
    lastHeardNanos = archive.of(lastHeardNanos);
    lastLeftOutNanos = archive.of(lastLeftOutNanos);
    resolutions.transfer(archive);
    replay.transfer(archive);
  }
}
