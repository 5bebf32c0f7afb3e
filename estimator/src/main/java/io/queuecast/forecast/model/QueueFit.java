package io.queuecast.forecast.model;

import io.queuecast.fit.Shape;
import io.queuecast.fit.SlotModel;
import io.queuecast.fit.hmm.Fitted;
import io.queuecast.fit.hmm.Frames;
import io.queuecast.fit.hmm.SlidingFit;
import io.queuecast.fit.hmm.SlotCounts;
import io.queuecast.forecast.Timing;
import io.queuecast.forecast.input.InputJudge;
import io.queuecast.forecast.plan.GroupPlan;
import io.queuecast.forecast.plan.QueuePlan;
import io.queuecast.forecast.truth.QueueWindow;
import io.queuecast.forecast.truth.Replay;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.simulation.link.Backlog;
import io.queuecast.snapshot.FitSnapshot;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleFunction;
import java.util.function.IntFunction;
import java.util.function.LongFunction;
import java.util.function.LongToDoubleFunction;
import java.util.function.Supplier;

/**
 * Fits models to the arrivals that the replay brings to one queue. Those have already been thinned
 * and smoothed by the links upstream, so the models carry that without approximation.
 */
public final class QueueFit implements Replay.QueueListener {
  /** Slots are short enough that the last few say what the traffic is doing now. */
  private static final int FEWEST_SLOTS = 4;

  /** Bounds a step's memory and work; at a step of 1 s, slots are at least 61 µs. */
  private static final int MOST_SLOTS = 16384;

  /** Packets less than this many of their own service times apart are one burst. */
  private static final double TOGETHER = 2;

  /** Frames are modelled once so many have been seen in a row, enough to fit a few phases to. */
  private static final int FEWEST_FRAMES = 100;

  /**
   * Nothing was measured past the longest delay, so an unlimited buffer is solved this much
   * further.
   */
  private static final double REACH_OVER_LONGEST_DELAY = 4;

  /** Added to that, so that a link that never queued is still solved for a burst. */
  private static final double REACH_PACKETS = 16;

  public final QueuePlan plan;
  public final QueueWindow window;
  private final Timing timing;
  private final Backlog backlog;
  private final IntFunction<OtherQueues> othersOnSlots;
  private OtherQueues others;
  private final BooleanSupplier isSampled;
  private final double nanosPerWork;

  private final GroupPlan whole;
  private final int neededSlots;
  private Optional<SlotModel> declared;
  private boolean failed;
  private final SlidingFit spreadFit;
  private final Frames frames;
  private SlidingFit batchFit;
  private long framesSeen;
  private SlotCounts counts;

  /** The last packet's slot, and an offset into the step before which it surely has not ended. */
  private int presentSlot;

  private long slotLastsUntil;
  private final Map<Shape, Fitted> fits = new EnumMap<>(Shape.class);

  /** Each on a share of the buffer. */
  private final Map<Shape, DoubleFunction<ModelledLink>> onShares = new EnumMap<>(Shape.class);

  private final Map<Shape, ModelledLink> models = new EnumMap<>(Shape.class);

  /**
   * The same on their usable buffers. Finding those takes solutions, which a skipped step saves.
   */
  private final Map<Shape, ModelledLink> anchored = new EnumMap<>(Shape.class);

  /**
   * Starts with no model.
   *
   * @param queue its number in the group
   * @param packetBytes the size that sets the time scale of a buffer counted in packets
   */
  public QueueFit(GroupPlan whole, int queue, Replay replay, InputJudge input, double packetBytes) {
    isSampled = () -> input.verdicts().links().get(whole.numbers().link(queue)).sampled();
    this.whole = whole;
    plan = whole.queues().get(queue);
    timing = whole.timing();
    window = replay.window(queue);
    backlog = replay.backlog(queue);
    nanosPerWork = 1e9 * plan.secondsPerWork();
    // Loss happens at the buffer's time scale: slots are half the time it takes to drain.
    double wanted = Math.ceil(2 * timing.stepNanos() / 1e9 / plan.scaleSeconds(packetBytes));
    neededSlots = (int) Math.max(FEWEST_SLOTS, Math.min(MOST_SLOTS, wanted));
    othersOnSlots = slots -> new OtherQueues(whole, queue, replay, slots);
    others = othersOnSlots.apply(neededSlots);
    counts = new SlotCounts(neededSlots, others.columns());

    spreadFit = new SlidingFit(Shape.SPREAD, timing.windowSteps());
    batchFit = new SlidingFit(Shape.BATCH, timing.windowSteps());
    frames = new Frames(plan.streams().size());
    declared = declaredOnSlots();
  }

  /** The queue's declared traffic, on the step's slots. */
  private Optional<SlotModel> declaredOnSlots() {
    return plan.declared().map(onSlots -> onSlots.apply(slotSeconds()));
  }

  @Override
  public void offered(long timeNanos, long offsetNanos, int place, double work, long samplingRate) {
    if (offsetNanos >= slotLastsUntil) {
      presentSlot = slot(offsetNanos);
      slotLastsUntil = (long) ((presentSlot + 1.0) * timing.stepNanos() / counts.slots()) - 1;
    }
    counts.addSample(presentSlot, place, work, (double) samplingRate);
    frames.add(timeNanos, place, work, TOGETHER * work * nanosPerWork);
  }

  @Override
  public void taken(
      int byQueue, double offsetNanos, double nanos, double packetNanos, boolean waiting) {
    others.add(byQueue, offsetNanos, nanos, packetNanos, waiting);
  }

  private int slot(long offsetNanos) {
    return Math.min(
        counts.slots() - 1, (int) ((double) offsetNanos / timing.stepNanos() * counts.slots()));
  }

  private double slotSeconds() {
    return timing.stepNanos() / 1e9 / counts.slots();
  }

  /** Slides the models' window over the step that has been replayed. */
  public void refit() {
    slotLastsUntil = 0;
    SlotCounts step = counts;
    window.setTaken(others.endStep(step));
    counts = new SlotCounts(step.slots(), others.columns());
    Optional<SlotCounts> complete =
        frames
            .takeFrames()
            .filter(any -> declared.isEmpty() && !others.takeFromIt() && !isSampled.getAsBoolean());
    fits.clear();
    models.clear();
    anchored.clear();
    failed = attempt(() -> fitBoth(step, complete)).isEmpty();
  }

  private <T> Optional<T> attempt(Supplier<T> work) {
    return whole.attempt(plan.title(), work);
  }

  /** Whether the last refit failed. */
  public boolean hasFailed() {
    return failed;
  }

  /** Throws if the last refit failed, so that a missing model is not taken for an idle link. */
  void requireFit() {
    if (failed) {
      throw new ArithmeticException("the traffic of " + plan.title() + " could not be fitted");
    }
  }

  private Map<Shape, ModelledLink> fitBoth(SlotCounts step, Optional<SlotCounts> complete) {
    spreadFit.add(step, slotSeconds()).ifPresent(fitted -> fits.put(Shape.SPREAD, fitted));
    if (complete.isPresent()) {
      framesSeen += complete.get().slots();
      batchFit
          .add(complete.get(), frames.periodSeconds())
          .filter(any -> framesSeen >= FEWEST_FRAMES)
          .ifPresent(fitted -> fits.put(Shape.BATCH, fitted));
    } else if (framesSeen > 0) {
      framesSeen = 0;
      batchFit = new SlidingFit(Shape.BATCH, timing.windowSteps());
    }
    return buildModels();
  }

  private Map<Shape, ModelledLink> buildModels() {
    fits.forEach((shape, fitted) -> build(shape, withDeclared(others.split(fitted.model()))));
    declared
        .filter(alone -> !fits.containsKey(Shape.SPREAD))
        .ifPresent(
            alone ->
                build(
                    Shape.SPREAD,
                    new OtherQueues.Split(
                        alone, Collections.nCopies(alone.phases().size(), others.unshared()))));
    return models;
  }

  private OtherQueues.Split withDeclared(OtherQueues.Split fitted) {
    return declared
        .map(
            more ->
                new OtherQueues.Split(
                    fitted.own().plus(more),
                    fitted.leftovers().stream()
                        .flatMap(own -> Collections.nCopies(more.phases().size(), own).stream())
                        .toList()))
        .orElse(fitted);
  }

  /** A queue from which others only take has no traffic to model. */
  private void build(Shape shape, OtherQueues.Split split) {
    if (split.own().mean(SlotModel.Phase::work) > 0) {
      DoubleFunction<ModelledLink> onShare =
          share -> plan.carrying(split.own(), split.leftovers(), share);
      onShares.put(shape, onShare);
      models.put(shape, onShare.apply(1));
    }
  }

  /** Whether its slots, which may have been restored, are as short as the objectives need. */
  public boolean isFineEnough() {
    return counts.slots() >= neededSlots;
  }

  public FitSnapshot snapshot() {
    return new FitSnapshot(
        counts.slots(),
        spreadFit.snapshot(),
        batchFit.snapshot(),
        frames.snapshot(),
        framesSeen,
        failed,
        Optional.ofNullable(fits.get(Shape.SPREAD)).map(Fitted::snapshot),
        Optional.ofNullable(fits.get(Shape.BATCH)).map(Fitted::snapshot));
  }

  /** Takes up where another fit left off, on that one's slots. This one must have had no step. */
  public void restore(FitSnapshot saved) {
    Require.that(
        saved.slots() >= FEWEST_SLOTS && saved.slots() <= MOST_SLOTS, "the saved state is damaged");
    others = othersOnSlots.apply(saved.slots());
    counts = new SlotCounts(saved.slots(), others.columns());
    declared = declaredOnSlots();
    spreadFit.restore(saved.spread());
    batchFit.restore(saved.batch());
    frames.restore(saved.bursts());
    framesSeen = saved.framesSeen();
    saved.spreadResult().ifPresent(fit -> fits.put(Shape.SPREAD, Fitted.of(Shape.SPREAD, fit)));
    saved.batchResult().ifPresent(fit -> fits.put(Shape.BATCH, Fitted.of(Shape.BATCH, fit)));
    failed = saved.failed() || attempt(this::buildModels).isEmpty();
  }

  /** The models of its recorded arrivals alone, by shape. */
  public List<SlotModel> recorded() {
    return fits.values().stream().map(fitted -> others.split(fitted.model()).own()).toList();
  }

  boolean has(Shape shape) {
    return models.containsKey(shape);
  }

  /** The model of that shape, or else the one that always applies; empty if there is no traffic. */
  public Optional<ModelledLink> model(Shape shape) {
    Shape own = has(shape) ? shape : Shape.SPREAD;
    return Optional.ofNullable(models.get(own))
        .map(whole -> anchored.computeIfAbsent(own, same -> anchor(own, whole)));
  }

  private ModelledLink anchor(Shape shape, ModelledLink whole) {
    double lost = isSampled.getAsBoolean() ? 0 : window.lossRatio(spreadFit.steadySteps());
    // If this fails then so does the solution, which withdraws the forecast.
    return attempt(
            () -> UsableBuffer.anchor(whole, Objects.requireNonNull(onShares.get(shape)), lost))
        .orElse(whole);
  }

  /** At the end of the step that has been replayed, which is this time. */
  Load load(long timeNanos) {
    double[] byStep = window.workByStep(spreadFit.steadySteps());
    Vectors.scale(byStep, nanosPerWork / timing.stepNanos());
    return Load.of(byStep, isSampled.getAsBoolean() ? 0 : backlog.fill(timeNanos));
  }

  /**
   * The queue's state at times in the coming step, for the model of that shape. Times must be asked
   * in order, and only arrivals before each are looked at.
   */
  LongFunction<Start> starts(Shape shape) {
    ModelledLink model = model(shape).orElseThrow();
    Fitted fitted = fits.get(model.model().shape());
    LongToDoubleFunction quanta =
        time ->
            model.quanta(
                backlog.fill(time), backlog.unsent(time) / (plan.workIsBytes() ? 1 : nanosPerWork));
    if (fitted == null) {
      return time -> Start.backlog(quanta.applyAsDouble(time));
    } else if (model.model().shape() == Shape.BATCH) {
      return time ->
          Start.of(
              fitted.nextPhase(),
              Math.max(
                  0, quanta.applyAsDouble(time) - model.sentIn(frames.secondsToNextFrame(time))));
    }
    IntFunction<double[]> filter = fitted.filter(counts);
    boolean backlogUnknown = isSampled.getAsBoolean();
    return time -> {
      int slot = slot(Math.floorMod(time, timing.stepNanos()));
      others.closeBefore(slot, counts);
      double[] own = filter.apply(slot);
      double[] phase =
          declared
              .map(
                  other ->
                      Matrices.values(Matrices.row(own).kron(Matrices.row(other.stationary()))))
              .orElse(own);
      return backlogUnknown ? Start.phase(phase) : Start.of(phase, quanta.applyAsDouble(time));
    };
  }

  /**
   * The long run of one stream here, or of {@link QueuePlan#ALL}, by the model that suits the
   * traffic.
   */
  public Optional<ModelledLink.LongRun> longRun(int place) {
    // Samples alone hardly queue, so their delays say nothing of how far the backlog goes.
    double longest =
        isSampled.getAsBoolean() ? timing.stepNanos() / 1e9 : window.longestDelaySeconds();
    double reach =
        REACH_OVER_LONGEST_DELAY * longest / plan.secondsPerWork()
            + REACH_PACKETS
                * window.work(QueuePlan.ALL)
                / Math.max(1, window.packets(QueuePlan.ALL));
    return model(Shape.BATCH)
        .map(model -> model.longRun(stream -> place < 0 || stream == place, Math.max(1, reach)));
  }
}
