package io.queuecast.forecast;

import io.queuecast.fit.Shape;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.path.PathLoss;
import io.queuecast.numerics.Vectors;
import io.queuecast.simulation.PeriodTally;
import io.queuecast.state.Archive;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;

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

    static Said blank() {
      return new Said(new double[TrackRecord.CANDIDATES], new Prediction(0, 0, 0, ""));
    }

    Said transfer(Archive archive) {
      archive.into(candidates);
      return new Said(
          candidates,
          new Prediction(
              archive.of(prediction.probability()),
              archive.of(prediction.level()),
              archive.of(prediction.modelProbability()),
              archive.of(prediction.model())));
    }
  }

  final Objective objective;

  /** The index of its link or of its stream. */
  final int subject;

  PeriodTally tally;

  private final GroupPlan plan;
  private final Network group;
  private final Consumer<Outcome> outcomes;
  private final TrackRecord record;
  private final Deque<Optional<Said>> open = new ArrayDeque<>();

  /** By shape, the forecast for a period that starts in the present step. Empty unless ready. */
  private Map<Shape, LongFunction<Violation>> solved = Map.of();

  private final double[] weights = new double[TrackRecord.CANDIDATES];
  private boolean reweighed;
  private long unreplayableNanos;
  private long periods;
  private long violations;

  /** The outcomes of the latest periods, the newest in the lowest bit. */
  private long recent;

  ObjectiveMonitor(Objective objective, GroupPlan plan, Consumer<Outcome> outcomes) {
    this.objective = objective;
    this.plan = plan;
    this.outcomes = outcomes;
    group = plan.group();
    subject =
        onLink() ? group.linkIndex(objective.subject()) : group.streamIndex(objective.subject());
    record = new TrackRecord(plan.timing());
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

  /** Drops the open periods and the forecasts, as a window begins. */
  void restart(long timeNanos) {
    tally = tally.restartedAt(timeNanos);
    open.clear();
    solved = Map.of();
    unreplayableNanos = Long.MIN_VALUE;
  }

  void endStep() {
    reweighed = false;
  }

  Forecast beforeArrivals() {
    if (plan.declared().isEmpty()
        || group.streams().stream().anyMatch(stream -> stream.model().isEmpty())) {
      return forecast(0, ForecastState.WARMING_UP, Optional.empty());
    }
    return forecast(
        0,
        ForecastState.READY,
        attempt(() -> plan.declared().orElseThrow().objective(objective, Map.of()).violation())
            .map(v -> new Prediction(v.probability(), v.level(), v.probability(), "declared")));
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
    solved = state == ForecastState.READY ? attempt(() -> solve(links)).orElse(Map.of()) : Map.of();
    tally.advanceTo(timeNanos);
    return forecast(timeNanos, state, say(timeNanos).map(said -> said.prediction));
  }

  private Forecast forecast(long timeNanos, ForecastState state, Optional<Prediction> prediction) {
    return new Forecast(
        objective,
        timeNanos,
        state == ForecastState.READY && prediction.isEmpty() ? ForecastState.FAILED : state,
        prediction,
        new Forecast.History(periods, violations, record.skill(), record.ratio()));
  }

  private <T> Optional<T> attempt(Supplier<T> work) {
    return plan.attempt("objective " + objective.name(), work);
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

  private Map<Shape, LongFunction<Violation>> solve(List<LinkMonitor> links) {
    Runnable deadlineCheck = plan.watchdog().watch(objective);
    group.linksOf(objective).forEach(link -> links.get(group.linkIndex(link)).requireFit());
    List<ObjectiveParts.Part> parts = parts(links);
    Map<Shape, LongFunction<Violation>> byShape = new EnumMap<>(Shape.class);
    for (Shape shape : Shape.values()) {
      if (shape == Shape.SPREAD
          || parts.stream().anyMatch(part -> links.get(part.link()).has(shape))) {
        byShape.put(shape, solve(parts, shape, links, deadlineCheck));
      }
    }
    return byShape;
  }

  private static LongFunction<Violation> solve(
      List<ObjectiveParts.Part> parts,
      Shape shape,
      List<LinkMonitor> links,
      Runnable deadlineCheck) {
    List<LongFunction<List<Violation>>> each = new ArrayList<>();
    for (ObjectiveParts.Part part : parts) {
      List<Outlook> outlooks =
          part.solve(links.get(part.link()).model(shape).orElseThrow(), deadlineCheck);
      LongFunction<Start> starts = links.get(part.link()).starts(shape);
      each.add(
          time -> {
            Start start = starts.apply(time);
            return outlooks.stream().map(outlook -> outlook.from(start)).toList();
          });
    }
    return time -> PathLoss.join(each.stream().map(part -> part.apply(time)).toList());
  }

  /** The links that can spoil the objective's packets, and what to solve at each. */
  private List<ObjectiveParts.Part> parts(List<LinkMonitor> links) {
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

  private Optional<Said> say(long timeNanos) {
    LongFunction<Violation> spreadModel = solved.get(Shape.SPREAD);
    LongFunction<Violation> batchModel = solved.get(Shape.BATCH);
    if (!reweighed) {
      System.arraycopy(record.reweigh(batchModel != null), 0, weights, 0, weights.length);
      reweighed = true;
    }
    return spreadModel == null
        ? Optional.empty()
        : attempt(
            () ->
                blend(
                    spreadModel.apply(timeNanos),
                    Optional.ofNullable(batchModel).map(model -> model.apply(timeNanos))));
  }

  private Said blend(Violation spread, Optional<Violation> frames) {
    Violation batch = frames.orElse(spread);
    double[] candidates = {spread.probability(), batch.probability(), baseline()};
    double models = weights[TrackRecord.SPREAD] + weights[TrackRecord.BATCH];
    double batchShare = frames.isEmpty() ? 0 : models > 0 ? weights[TrackRecord.BATCH] / models : 1;
    // The frames' model is the one built for such traffic; it gives way only to a clear record.
    Shape inUse = batchShare >= 0.25 ? Shape.BATCH : Shape.SPREAD;
    return new Said(
        candidates,
        new Prediction(
            Math.min(1, Vectors.dot(weights, candidates)),
            batchShare * batch.level() + (1 - batchShare) * spread.level(),
            (inUse == Shape.BATCH ? batch : spread).probability(),
            inUse.model()));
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
    boolean replayed = unreplayableNanos <= startNanos - plan.timing().windowNanos();
    outcomes.accept(
        new Outcome(
            objective,
            startNanos,
            replayed && violated,
            said.map(own -> own.prediction),
            baseline(),
            replayed));
    if (replayed) {
      said.ifPresent(
          own -> record.add(own.candidates, own.prediction.probability(), baseline(), violated));
      if (violated) {
        record.seen();
      }
      recent = recent << 1 | (violated ? 1 : 0);
      periods++;
      violations += violated ? 1 : 0;
    }
  }

  /**
   * Saves or restores the record. Without the window that they belong to, the open periods are read
   * but never used: the next window restarts them.
   */
  void transfer(Archive whole) {
    whole.part(
        out -> Basis.ofRecord(group, objective, out),
        archive -> {
          record.transfer(archive);
          archive.into(weights);
          reweighed = archive.of(reweighed);
          unreplayableNanos = archive.of(unreplayableNanos);
          periods = archive.of(periods);
          violations = archive.of(violations);
          recent = archive.of(recent);
          tally.transfer(archive);
          archive.each(
              open,
              Optional::empty,
              (said, same) -> archive.maybe(said, Said::blank, Said::transfer));
        });
  }
}
