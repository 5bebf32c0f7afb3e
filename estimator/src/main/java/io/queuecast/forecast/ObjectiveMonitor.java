package io.queuecast.forecast;

import io.queuecast.fit.Shape;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PathLoss;
import io.queuecast.numerics.Vectors;
import io.queuecast.simulation.PeriodTally;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/**
 * Follows one objective: forecasts each period at its start, and keeps the record of how that went.
 */
final class ObjectiveMonitor implements PeriodTally.Listener {
  private static final int BASELINE_PERIODS = 60;

  /** Fewer packets than this in the window leave even their mean rate uncertain by over 10%. */
  private static final int FEWEST_PACKETS = 100;

  /** What was said of a period at its start. */
  private static final class Said {
    final double[] candidates;
    final Prediction prediction;

    Said(double[] candidates, Prediction prediction) {
      this.candidates = candidates;
      this.prediction = prediction;
    }
  }

  final Objective objective;

  /** The index of its link or of its stream. */
  final int subject;

  PeriodTally tally;

  private final Network group;
  private final Consumer<Outcome> outcomes;
  private final long windowNanos;
  private final TrackRecord record;
  private final Deque<Optional<Said>> open = new ArrayDeque<>();

  /** By shape, the forecast for a period that starts in the present step. Empty unless ready. */
  private final Map<Shape, LongFunction<Violation>> solved = new EnumMap<>(Shape.class);

  private double[] weights = new double[TrackRecord.CANDIDATES];
  private boolean reweighed;
  private long unreplayableNanos = Long.MIN_VALUE / 2;
  private long periods;
  private long violations;

  /** The outcomes of the latest periods, the newest in the lowest bit. */
  private long recent;

  ObjectiveMonitor(Objective objective, Network group, Timing timing, Consumer<Outcome> outcomes) {
    this.objective = objective;
    this.group = group;
    this.outcomes = outcomes;
    subject =
        onLink() ? group.linkIndex(objective.subject()) : group.streamIndex(objective.subject());
    windowNanos = timing.windowNanos();
    record = new TrackRecord(timing);
    tally = new PeriodTally(objective.criterion(), 1e9, 0, this);
  }

  boolean onLink() {
    return objective.scope() == Objective.Scope.LINK;
  }

  /**
   * The records up to this time are not the packets themselves, so for a window nothing is scored.
   */
  void cannotReplay(long timeNanos) {
    unreplayableNanos = timeNanos;
    record.forget();
  }

  /** Drops the open periods and the forecasts, after a hole in the data. */
  void restart(long timeNanos) {
    tally = tally.restartedAt(timeNanos);
    open.clear();
    solved.clear();
  }

  /**
   * Solves the step that begins now, and forecasts a period that starts with it.
   *
   * @param windowState whether the window as a whole supports a forecast
   */
  Forecast forecast(long timeNanos, ForecastState windowState, List<LinkMonitor> links) {
    ForecastState state =
        windowState == ForecastState.READY && !hasEnoughPackets(links)
            ? ForecastState.INSUFFICIENT_DATA
            : windowState;
    solved.clear();
    reweighed = false;
    if (state == ForecastState.READY) {
      try {
        List<ObjectiveParts.Part> parts = parts(links);
        for (Shape shape : Shape.values()) {
          if (shape == Shape.SPREAD
              || parts.stream().anyMatch(part -> links.get(part.link()).has(shape))) {
            LongFunction<Violation> solution = solve(parts, shape, links);
            Objects.requireNonNull(solution.apply(timeNanos));
            solved.put(shape, solution);
          }
        }
      } catch (ArithmeticException | IllegalArgumentException e) {
        solved.clear();
        state = ForecastState.FAILED;
      }
    }
    tally.advanceTo(timeNanos);
    Optional<Prediction> prediction = say(timeNanos).map(said -> said.prediction);
    return new Forecast(
        objective,
        timeNanos,
        state,
        prediction,
        new Forecast.History(periods, violations, record.skill(), record.ratio()));
  }

  private LinkMonitor entry(List<LinkMonitor> links) {
    return links.get(
        onLink() ? subject : group.linkIndex(group.streams().get(subject).route().entry()));
  }

  private boolean hasEnoughPackets(List<LinkMonitor> links) {
    LinkMonitor entry = entry(links);
    return (!onLink() && group.streams().get(subject).model().isPresent())
        || entry.window.records(onLink() ? -1 : entry.place(subject)) >= FEWEST_PACKETS;
  }

  /** The links that can spoil the objective's packets, and what to solve at each. */
  List<ObjectiveParts.Part> parts(List<LinkMonitor> links) {
    if (onLink()) {
      return links.get(subject).has(Shape.SPREAD)
          ? List.of(new ObjectiveParts.Part(subject, -1, List.of(objective.criterion())))
          : List.of();
    }
    List<ObjectiveParts.Hop> hops = new ArrayList<>();
    for (int link = 0; link < links.size(); link++) {
      int index = link;
      int place = links.get(link).place(subject);
      if (place >= 0) {
        links
            .get(link)
            .longRun(place)
            .ifPresent(run -> hops.add(new ObjectiveParts.Hop(index, place, run)));
      }
    }
    LinkMonitor entry = entry(links);
    double rate = entry.window.packets(entry.place(subject)) / entry.window.seconds();
    return ObjectiveParts.ofStream(
        group, group.streams().get(subject), rate, objective.criterion(), hops);
  }

  private static LongFunction<Violation> solve(
      List<ObjectiveParts.Part> parts, Shape shape, List<LinkMonitor> links) {
    List<LongFunction<List<Violation>>> each = new ArrayList<>();
    for (ObjectiveParts.Part part : parts) {
      List<Outlook> outlooks = part.solve(links.get(part.link()).model(shape).orElseThrow());
      LongFunction<Start> starts = links.get(part.link()).starts(shape);
      each.add(
          time -> {
            Start start = starts.apply(time);
            return outlooks.stream().map(outlook -> outlook.from(start)).toList();
          });
    }
    return time -> PathLoss.join(each.stream().map(part -> part.apply(time)).toList());
  }

  private Optional<Said> say(long timeNanos) {
    LongFunction<Violation> spreadModel = solved.get(Shape.SPREAD);
    LongFunction<Violation> batchModel = solved.get(Shape.BATCH);
    if (!reweighed) {
      weights = record.reweigh(batchModel != null);
      reweighed = true;
    }
    if (spreadModel == null) {
      return Optional.empty();
    }
    Violation spread = spreadModel.apply(timeNanos);
    Violation batch = batchModel == null ? spread : batchModel.apply(timeNanos);
    double[] candidates = {spread.probability(), batch.probability(), baseline()};
    double models = weights[TrackRecord.SPREAD] + weights[TrackRecord.BATCH];
    double batchShare =
        batchModel == null ? 0 : models > 0 ? weights[TrackRecord.BATCH] / models : 1;
    // The frames' model is the one built for such traffic; it gives way only to a clear record.
    Shape inUse = batchShare >= 0.25 ? Shape.BATCH : Shape.SPREAD;
    return Optional.of(
        new Said(
            candidates,
            new Prediction(
                Math.min(1, Vectors.dot(weights, candidates)),
                batchShare * batch.level() + (1 - batchShare) * spread.level(),
                (inUse == Shape.BATCH ? batch : spread).probability(),
                inUse.model())));
  }

  private double baseline() {
    return (Long.bitCount(recent & ((1L << BASELINE_PERIODS) - 1)) + 0.5) / (BASELINE_PERIODS + 1);
  }

  @Override
  public void began(long startNanos) {
    open.add(say(startNanos));
  }

  @Override
  public void ended(long startNanos, boolean violated) {
    Optional<Said> said = open.remove();
    if (unreplayableNanos > startNanos - windowNanos) {
      outcomes.accept(
          new Outcome(
              objective, startNanos, false, said.map(own -> own.prediction), baseline(), false));
      return;
    }
    said.ifPresent(
        own -> record.add(own.candidates, own.prediction.probability(), baseline(), violated));
    if (violated) {
      record.seen();
    }
    outcomes.accept(
        new Outcome(
            objective, startNanos, violated, said.map(own -> own.prediction), baseline(), true));
    recent = recent << 1 | (violated ? 1 : 0);
    periods++;
    violations += violated ? 1 : 0;
  }
}
