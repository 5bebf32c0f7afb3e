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
import io.queuecast.forecast.plan.LinkPlan;
import io.queuecast.forecast.truth.LinkWindow;
import io.queuecast.forecast.truth.Replay;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.simulation.ReplayedLink;
import io.queuecast.snapshot.FitSnapshot;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.function.LongFunction;
import java.util.function.LongToDoubleFunction;
import java.util.function.Supplier;

/**
 * Fits models to the arrivals that the replay brings to one link. Those have already been thinned
 * and smoothed by the links upstream, so the models carry that without approximation.
 */
public final class LinkFit implements Replay.LinkListener {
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

  public final LinkPlan plan;
  public final LinkWindow window;
  private final Timing timing;
  private final ReplayedLink queue;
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
  private final Map<Shape, ModelledLink> models = new EnumMap<>(Shape.class);

  /**
   * The same on their usable buffers. Finding those takes solutions, which a skipped step saves.
   */
  private final Map<Shape, ModelledLink> anchored = new EnumMap<>(Shape.class);

  /**
   * Starts with no model.
   *
   * @param link its index in the group
   * @param packetBytes the size that sets the time scale of a buffer counted in packets
   */
  public LinkFit(GroupPlan whole, int link, Replay replay, InputJudge input, double packetBytes) {
    isSampled = () -> input.verdicts().links().get(link).sampled();
    this.whole = whole;
    plan = whole.links().get(link);
    timing = whole.timing();
    window = replay.window(link);
    queue = replay.queue(link);
    nanosPerWork = 1e9 * plan.secondsPerWork();
    // Loss happens at the buffer's time scale: slots are half the time it takes to drain.
    double wanted = Math.ceil(2 * timing.stepNanos() / 1e9 / plan.scaleSeconds(packetBytes));
    neededSlots = (int) Math.max(FEWEST_SLOTS, Math.min(MOST_SLOTS, wanted));
    counts = new SlotCounts(neededSlots, plan.streams().size());

    spreadFit = new SlidingFit(Shape.SPREAD, timing.windowSteps());
    batchFit = new SlidingFit(Shape.BATCH, timing.windowSteps());
    frames = new Frames(plan.streams().size());
    declared = declaredOnSlots();
  }

  /** The link's declared traffic, on the step's slots. */
  private Optional<SlotModel> declaredOnSlots() {
    return plan.declared()
        .map(
            traffic ->
                SlotModel.of(
                    traffic,
                    slotSeconds(),
                    s ->
                        plan.work(
                            whole.group().streams().get(plan.streams().get(s)).packetBytes())));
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
    counts = new SlotCounts(step.slots(), plan.streams().size());
    Optional<SlotCounts> complete =
        frames.takeFrames().filter(any -> declared.isEmpty() && !isSampled.getAsBoolean());
    fits.clear();
    models.clear();
    anchored.clear();
    failed = attempt(() -> fitBoth(step, complete)).isEmpty();
  }

  private <T> Optional<T> attempt(Supplier<T> work) {
    return whole.attempt("link " + plan.link().name(), work);
  }

  /** Whether the last refit failed. */
  public boolean hasFailed() {
    return failed;
  }

  /** Throws if the last refit failed, so that a missing model is not taken for an idle link. */
  void requireFit() {
    if (failed) {
      throw new ArithmeticException(
          "the traffic of link " + plan.link().name() + " could not be fitted");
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
    fits.forEach(
        (shape, fitted) ->
            models.put(
                shape,
                plan.carrying(declared.map(fitted.model()::plus).orElse(fitted.model()), 1)));
    declared.ifPresent(
        alone -> models.computeIfAbsent(Shape.SPREAD, shape -> plan.carrying(alone, 1)));
    return models;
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
    counts = new SlotCounts(saved.slots(), plan.streams().size());
    declared = declaredOnSlots();
    spreadFit.restore(saved.spread());
    batchFit.restore(saved.batch());
    frames.restore(saved.bursts());
    framesSeen = saved.framesSeen();
    saved.spreadResult().ifPresent(fit -> fits.put(Shape.SPREAD, Fitted.of(Shape.SPREAD, fit)));
    saved.batchResult().ifPresent(fit -> fits.put(Shape.BATCH, Fitted.of(Shape.BATCH, fit)));
    failed = saved.failed() || attempt(this::buildModels).isEmpty();
  }

  boolean has(Shape shape) {
    return models.containsKey(shape);
  }

  /** The model of that shape, or else the one that always applies; empty if there is no traffic. */
  public Optional<ModelledLink> model(Shape shape) {
    Shape own = has(shape) ? shape : Shape.SPREAD;
    return Optional.ofNullable(models.get(own))
        .map(whole -> anchored.computeIfAbsent(own, same -> anchor(whole)));
  }

  private ModelledLink anchor(ModelledLink whole) {
    double lost = isSampled.getAsBoolean() ? 0 : window.lossRatio(spreadFit.steadySteps());
    // If this fails then so does the solution, which withdraws the forecast.
    return attempt(
            () -> UsableBuffer.anchor(whole, share -> plan.carrying(whole.model(), share), lost))
        .orElse(whole);
  }

  /** At the end of the step that has been replayed, which is this time. */
  Load load(long timeNanos) {
    double[] byStep = window.workByStep(spreadFit.steadySteps());
    Vectors.scale(byStep, nanosPerWork / timing.stepNanos());
    return Load.of(byStep, isSampled.getAsBoolean() ? 0 : queue.fill(timeNanos));
  }

  /**
   * The link's state at times in the coming step, for the model of that shape. Times must be asked
   * in order, and only arrivals before each are looked at.
   */
  LongFunction<Start> starts(Shape shape) {
    ModelledLink model = model(shape).orElseThrow();
    Fitted fitted = fits.get(model.model().shape());
    LongToDoubleFunction backlog =
        time ->
            model.quanta(
                queue.fill(time), queue.unsent(time) / (plan.workIsBytes() ? 1 : nanosPerWork));
    if (fitted == null) {
      return time -> Start.backlog(backlog.applyAsDouble(time));
    } else if (model.model().shape() == Shape.BATCH) {
      return time ->
          Start.of(
              fitted.nextPhase(),
              Math.max(
                  0, backlog.applyAsDouble(time) - model.sentIn(frames.secondsToNextFrame(time))));
    }
    IntFunction<double[]> filter = fitted.filter(counts);
    boolean backlogUnknown = isSampled.getAsBoolean();
    return time -> {
      double[] own = filter.apply(slot(Math.floorMod(time, timing.stepNanos())));
      double[] phase =
          declared
              .map(
                  other ->
                      Matrices.values(Matrices.row(own).kron(Matrices.row(other.stationary()))))
              .orElse(own);
      return backlogUnknown ? Start.phase(phase) : Start.of(phase, backlog.applyAsDouble(time));
    };
  }

  /**
   * The long run of one stream here, or of {@link LinkPlan#ALL}, by the model that suits the
   * traffic.
   */
  public Optional<ModelledLink.LongRun> longRun(int place) {
    // Samples alone hardly queue, so their delays say nothing of how far the backlog goes.
    double longest =
        isSampled.getAsBoolean() ? timing.stepNanos() / 1e9 : window.longestDelaySeconds();
    double reach =
        REACH_OVER_LONGEST_DELAY * longest / plan.secondsPerWork()
            + REACH_PACKETS * window.work(LinkPlan.ALL) / Math.max(1, window.packets(LinkPlan.ALL));
    return model(Shape.BATCH)
        .map(model -> model.longRun(stream -> place < 0 || stream == place, Math.max(1, reach)));
  }
}
