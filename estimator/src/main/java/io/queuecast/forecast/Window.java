package io.queuecast.forecast;

import io.queuecast.forecast.input.InputJudge;
import io.queuecast.forecast.input.StepArrivals;
import io.queuecast.forecast.model.LinkFit;
import io.queuecast.forecast.model.ObjectiveModel;
import io.queuecast.forecast.model.Solution;
import io.queuecast.forecast.plan.ConfigFingerprint;
import io.queuecast.forecast.plan.GroupPlan;
import io.queuecast.forecast.report.Reporter;
import io.queuecast.forecast.score.ObjectiveScore;
import io.queuecast.forecast.truth.Replay;
import io.queuecast.snapshot.ForecasterSnapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A group's latest steps, from when its traffic began or resumed. It joins the stages that each
 * step goes through.
 */
final class Window {
  private final GroupPlan plan;
  private final double packetBytes;
  private final InputJudge input;
  private final Replay replay;
  private final List<LinkFit> fits = new ArrayList<>();
  private final List<ObjectiveModel> models;
  private final List<ObjectiveScore> scores;
  private final Reporter reporter;
  private long startedNanos;
  private long endedNanos;
  private long lastHeardNanos;

  /**
   * Starts empty.
   *
   * @param scores by objective; they outlive the window
   * @param packetBytes the size that sets the time scale of buffers counted in packets
   */
  Window(GroupPlan plan, List<ObjectiveScore> scores, long startNanos, double packetBytes) {
    this.plan = plan;
    this.scores = scores;
    this.packetBytes = packetBytes;
    startedNanos = startNanos;
    endedNanos = startNanos;
    input = new InputJudge(plan);
    replay =
        new Replay(
            plan, scores.stream().map(score -> score.restart(startNanos)).toList(), startNanos);
    for (int link = 0; link < plan.links().size(); link++) {
      fits.add(new LinkFit(plan, link, replay, packetBytes));
      replay.listen(link, fits.get(link));
    }
    models = plan.objectives().stream().map(own -> new ObjectiveModel(plan, own, fits)).toList();
    reporter = new Reporter(plan, input, replay, fits);
  }

  /**
   * Ends the next step, given its arrivals.
   *
   * @param skipped whether to leave it unsolved
   */
  Report step(StepArrivals arrivals, boolean skipped) {
    endedNanos += plan.timing().stepNanos();
    lastHeardNanos = arrivals.size() > 0 || !arrivals.blurs.isEmpty() ? endedNanos : lastHeardNanos;
    int[] rows = arrivals.inOrder();
    input.add(arrivals, rows, endedNanos);
    if (arrivals.leftOut || input.tooCoarse() || input.wasSampled()) {
      scores.forEach(score -> score.cannotReplay(endedNanos - 1));
    }
    replay.play(arrivals, rows, endedNanos);
    fits.forEach(LinkFit::refit);
    scores.forEach(ObjectiveScore::endStep);
    return forecast(skipped);
  }

  /** Solves, scores and reports the step that begins now. Doing so again changes nothing. */
  Report forecast(boolean skipped) {
    ForecastState state = state(skipped);
    List<Forecast> forecasts = new ArrayList<>();
    for (int objective = 0; objective < scores.size(); objective++) {
      Solution solution =
          state == ForecastState.READY ? models.get(objective).solve() : Solution.none(state);
      forecasts.add(scores.get(objective).forecast(endedNanos, solution));
    }
    return reporter.report(endedNanos, List.copyOf(forecasts), state == ForecastState.READY);
  }

  private ForecastState state(boolean skipped) {
    if (input.isIncomplete(endedNanos) || input.tooCoarse()) {
      return ForecastState.UNRESOLVED;
    } else if (endedNanos - startedNanos < plan.timing().windowNanos()) {
      return ForecastState.WARMING_UP;
    }
    return skipped ? ForecastState.CATCHING_UP : ForecastState.READY;
  }

  /** Whether a whole window has passed with no arrival. */
  boolean isSilent() {
    return endedNanos - lastHeardNanos >= plan.timing().windowNanos();
  }

  ForecasterSnapshot.Window snapshot() {
    return new ForecasterSnapshot.Window(
        ConfigFingerprint.ofWindow(plan.group(), plan.timing()),
        packetBytes,
        // What is saved reaches back one window at most, so a longer one has to fill up.
        Math.max(startedNanos, endedNanos - plan.timing().windowNanos()),
        lastHeardNanos,
        input.snapshot(),
        replay.snapshot(),
        fits.stream().map(LinkFit::snapshot).toList());
  }

  /** A saved window; empty if the network has changed, or a new delay limit needs shorter slots. */
  static Optional<Window> restore(
      GroupPlan plan,
      List<ObjectiveScore> scores,
      long endedNanos,
      ForecasterSnapshot.Window saved) {
    if (!Arrays.equals(
        saved.fingerprint(), ConfigFingerprint.ofWindow(plan.group(), plan.timing()))) {
      return Optional.empty();
    }
    Window window = new Window(plan, scores, endedNanos, saved.packetBytes());
    window.startedNanos = saved.startedNanos();
    window.lastHeardNanos = saved.lastHeardNanos();
    window.input.restore(saved.input());
    window.replay.restore(saved.replay());
    for (int link = 0; link < window.fits.size(); link++) {
      window.fits.get(link).restore(saved.fits().get(link));
    }
    return Optional.of(window).filter(own -> own.fits.stream().allMatch(LinkFit::isFineEnough));
  }
}
