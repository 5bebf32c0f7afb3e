package io.queuecast.forecast.score;

import io.queuecast.fit.Shape;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.ForecastState;
import io.queuecast.forecast.Outcome;
import io.queuecast.forecast.Prediction;
import io.queuecast.forecast.model.Solution;
import io.queuecast.forecast.plan.ConfigFingerprint;
import io.queuecast.forecast.plan.GroupPlan;
import io.queuecast.forecast.plan.ObjectivePlan;
import io.queuecast.horizon.Violation;
import io.queuecast.network.Analysis;
import io.queuecast.numerics.Vectors;
import io.queuecast.simulation.PeriodTally;
import io.queuecast.snapshot.ScoreSnapshot;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/**
 * Predicts each of an objective's periods as it begins, and scores that when it ends. A prediction
 * is the models' solutions and plain counting, blended by their {@link TrackRecord}.
 */
public final class ObjectiveScore implements PeriodTally.Listener {
  /** Counting looks back so many periods: a minute of seconds, and as many as fit a long. */
  private static final int BASELINE_PERIODS = 60;

  /**
   * The frames' model is named as the one in use while it has this share of the models' weight. It
   * is the one built for such traffic, so it gives way only to a clear record.
   */
  private static final double BATCH_LEADS = 0.25;

  /**
   * Bounds the work on very short periods. After so many predictions in a step, a period takes the
   * last one's, unless that is older than a step over this.
   */
  private static final int PREDICTIONS_A_STEP = 1024;

  /** A prediction that waits for its period's outcome, and the candidates that it came from. */
  private static final class PendingPrediction {
    final double[] candidates;
    final Prediction prediction;

    PendingPrediction(double[] candidates, Prediction prediction) {
      this.candidates = candidates;
      this.prediction = prediction;
    }

    PendingPrediction(ScoreSnapshot.Predicted saved) {
      this(
          saved.candidates(),
          new Prediction(
              saved.probability(), saved.level(), saved.modelProbability(), saved.model()));
    }

    ScoreSnapshot.Predicted snapshot() {
      return new ScoreSnapshot.Predicted(
          candidates,
          prediction.probability(),
          prediction.level(),
          prediction.modelProbability(),
          prediction.model());
    }
  }

  private final GroupPlan plan;
  private final ObjectivePlan own;
  private final Consumer<Outcome> outcomes;
  private final TrackRecord record;
  private PeriodTally tally;

  /** One for each period that has begun and not ended; empty if it had no prediction. */
  private final Deque<Optional<PendingPrediction>> open = new ArrayDeque<>();

  private Solution solution = Solution.none(ForecastState.WARMING_UP);
  private long stepStartNanos;
  private int predictionsInStep;
  private Optional<PendingPrediction> latest = Optional.empty();
  private long latestNanos;
  private double[] weights = new double[TrackRecord.CANDIDATES];
  private boolean reweighed;

  /** Periods that start before this are not scored. */
  private long unreplayableNanos;

  private long periods;
  private long violations;

  /** The outcomes of the latest periods, the newest in the lowest bit. */
  private long recent;

  public ObjectiveScore(GroupPlan plan, ObjectivePlan own, Consumer<Outcome> outcomes) {
    this.plan = plan;
    this.own = own;
    this.outcomes = outcomes;
    record = new TrackRecord(plan.timing());
    tally = new PeriodTally(own.objective().criterion(), 1e9, 0, this);
  }

  /** Drops the open periods as a window begins, and returns the tally for its replay to fill. */
  public PeriodTally restart(long timeNanos) {
    tally = new PeriodTally(own.objective().criterion(), 1e9, timeNanos, this);
    open.clear();
    solution = Solution.none(ForecastState.WARMING_UP);
    unreplayableNanos = Long.MIN_VALUE;
    return tally;
  }

  /**
   * The step that ends at this time cannot be replayed, so no period that it overlaps is scored.
   */
  public void cannotReplay(long endNanos) {
    unreplayableNanos = endNanos;
  }

  /** Has the next prediction weigh the candidates anew, by the step that has been replayed. */
  public void endStep() {
    reweighed = false;
  }

  /**
   * Takes the solution for the step that begins now, and forecasts a period that starts with it.
   */
  public Forecast forecast(long timeNanos, Solution solved) {
    solution = solved;
    stepStartNanos = timeNanos;
    predictionsInStep = 0;
    tally.advanceTo(timeNanos);
    return describe(
        timeNanos, solved.state(), predict(timeNanos).map(pending -> pending.prediction));
  }

  /**
   * The long-run solution if every stream of the group is declared, and otherwise no prediction.
   */
  public Forecast beforeArrivals() {
    if (plan.declared().isEmpty()
        || plan.group().streams().stream().anyMatch(stream -> stream.model().isEmpty())) {
      return describe(0, ForecastState.WARMING_UP, Optional.empty());
    }
    Analysis declared = plan.declared().orElseThrow();
    return describe(
        0,
        ForecastState.READY,
        plan.attempt(own.title(), () -> declared.objective(own.objective(), Map.of()).violation())
            .map(v -> new Prediction(v.probability(), v.level(), v.probability(), "declared")));
  }

  private Forecast describe(long timeNanos, ForecastState state, Optional<Prediction> prediction) {
    return new Forecast(
        own.objective(),
        timeNanos,
        state == ForecastState.READY && prediction.isEmpty() ? ForecastState.FAILED : state,
        prediction,
        new Forecast.History(periods, violations, record.skill(), record.ratio()));
  }

  private Optional<PendingPrediction> predict(long timeNanos) {
    LongFunction<Violation> spread = solution.byShape().get(Shape.SPREAD);
    Optional<LongFunction<Violation>> batch =
        Optional.ofNullable(solution.byShape().get(Shape.BATCH));
    if (!reweighed) {
      weights = record.reweigh(batch.isPresent(), unreplayableNanos < timeNanos);
      reweighed = true;
    }
    return spread == null
        ? Optional.empty()
        : plan.attempt(
            own.title(),
            () -> blend(spread.apply(timeNanos), batch.map(model -> model.apply(timeNanos))));
  }

  private PendingPrediction blend(Violation spread, Optional<Violation> frames) {
    Violation batch = frames.orElse(spread);
    double[] candidates = {spread.probability(), batch.probability(), baseline()};
    double models = weights[TrackRecord.SPREAD] + weights[TrackRecord.BATCH];
    double batchShare = frames.isEmpty() ? 0 : models > 0 ? weights[TrackRecord.BATCH] / models : 1;
    Shape inUse = batchShare >= BATCH_LEADS ? Shape.BATCH : Shape.SPREAD;
    return new PendingPrediction(
        candidates,
        new Prediction(
            Math.min(1, Vectors.dot(weights, candidates)),
            batchShare * batch.level() + (1 - batchShare) * spread.level(),
            (inUse == Shape.BATCH ? batch : spread).probability(),
            inUse.model()));
  }

  /** The share of recent periods that violated, by Jeffreys's prior, so that it is never 0. */
  private double baseline() {
    return (Long.bitCount(recent & ((1L << BASELINE_PERIODS) - 1)) + 0.5) / (BASELINE_PERIODS + 1);
  }

  @Override
  public void began(long startNanos) {
    boolean spent =
        predictionsInStep >= PREDICTIONS_A_STEP
            && startNanos - latestNanos < plan.timing().stepNanos() / PREDICTIONS_A_STEP;
    if (!spent) {
      latest = predict(startNanos);
      latestNanos = startNanos;
      predictionsInStep += startNanos > stepStartNanos ? 1 : 0;
    }
    open.add(latest);
  }

  @Override
  public void ended(long startNanos, boolean violated) {
    Optional<PendingPrediction> predicted = open.remove();
    boolean replayed = startNanos >= unreplayableNanos;
    outcomes.accept(
        new Outcome(
            own.objective(),
            startNanos,
            replayed && violated,
            predicted.map(pending -> pending.prediction),
            baseline(),
            replayed));
    if (replayed) {
      predicted.ifPresent(
          pending ->
              record.add(
                  pending.candidates, pending.prediction.probability(), baseline(), violated));
      if (violated) {
        record.seen();
      }
      recent = recent << 1 | (violated ? 1 : 0);
      periods++;
      violations += violated ? 1 : 0;
    }
  }

  public ScoreSnapshot snapshot() {
    return new ScoreSnapshot(
        own.objective().name(),
        fingerprint(),
        record.snapshot(),
        weights,
        reweighed,
        unreplayableNanos,
        periods,
        violations,
        recent,
        tally.snapshot(),
        open.stream().map(period -> period.map(PendingPrediction::snapshot)).toList());
  }

  /**
   * Takes up a saved record, if it is this objective's and still applies. Its open periods go on
   * only if their window was restored too; a new window drops them.
   */
  public void restoreIfOwn(ScoreSnapshot saved) {
    if (saved.objective().equals(own.objective().name())
        && Arrays.equals(saved.fingerprint(), fingerprint())) {
      record.restore(saved.record());
      weights = saved.weights();
      reweighed = saved.reweighed();
      unreplayableNanos = saved.unreplayableNanos();
      periods = saved.periods();
      violations = saved.violations();
      recent = saved.recent();
      tally.restore(saved.tally());
      saved.open().forEach(period -> open.add(period.map(PendingPrediction::new)));
    }
  }

  private byte[] fingerprint() {
    return ConfigFingerprint.ofTrackRecord(plan.group(), own.objective());
  }
}
