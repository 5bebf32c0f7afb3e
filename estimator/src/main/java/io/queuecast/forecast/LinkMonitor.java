package io.queuecast.forecast;

import io.queuecast.fit.Shape;
import io.queuecast.fit.SlotModel;
import io.queuecast.fit.hmm.Fitted;
import io.queuecast.fit.hmm.Frames;
import io.queuecast.fit.hmm.SlidingFit;
import io.queuecast.fit.hmm.SlotCounts;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.network.Network;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Require;
import io.queuecast.queue.Service;
import io.queuecast.simulation.ReplayedLink;
import io.queuecast.state.Archive;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.LongFunction;
import java.util.function.LongToDoubleFunction;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Follows one link: fits models to the arrivals that the replay brings to it. Those have already
 * been thinned and smoothed by the links upstream, so the models carry that without approximation.
 */
final class LinkMonitor {
  /** Slots are short enough that the last few say what the traffic is doing now. */
  private static final int FEWEST_SLOTS = 4;

  /** Bounds a step's memory and work; at a step of 1 s, slots are at least 61 µs. */
  private static final int MOST_SLOTS = 16384;

  /** Packets less than this many of their own service times apart are one burst. */
  private static final double TOGETHER = 2;

  /** Frames are modelled once so many have been seen in a row. */
  private static final int FEWEST_FRAMES = 100;

  final LinkPlan plan;
  final LinkWindow window;

  private final Network group;
  private final Timing timing;
  private final ReplayedLink replay;

  /** By the group's index of a stream: its index here, and whether it is fitted. */
  private final int[] places;

  private final boolean[] isFitted;
  private final double nanosPerWork;
  private final boolean workIsBytes;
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

  LinkMonitor(LinkPlan plan, GroupPlan whole, ReplayedLink replay, double packetBytes) {
    this.plan = plan;
    this.whole = whole;
    group = whole.group();
    timing = whole.timing();
    this.replay = replay;
    places = IntStream.range(0, group.streams().size()).map(plan.streams()::indexOf).toArray();
    isFitted = new boolean[places.length];
    IntStream.range(0, places.length)
        .forEach(s -> isFitted[s] = group.streams().get(s).model().isEmpty());
    nanosPerWork = 1e9 * plan.secondsPerWork();
    workIsBytes = plan.link().service() instanceof Service.Rate;
    // Loss happens at the buffer's time scale: slots are half the time it takes to drain.
    double wanted = Math.ceil(2 * timing.stepNanos() / 1e9 / plan.scaleSeconds(packetBytes));
    neededSlots = (int) Math.max(FEWEST_SLOTS, Math.min(MOST_SLOTS, wanted));
    counts = new SlotCounts(neededSlots, plan.streams().size());
    window = new LinkWindow(timing, plan.streams().size());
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
                    s -> plan.work(group.streams().get(plan.streams().get(s)).packetBytes())));
  }

  /** A stream's index here, or −1, from its index in the group. */
  int place(int stream) {
    return places[stream];
  }

  /** Takes a packet that the replay offered, at an offset into the present step. */
  void offered(
      long timeNanos,
      long offsetNanos,
      int stream,
      double bytes,
      double delayNanos,
      long samplingRate) {
    double work = workIsBytes ? bytes : 1;
    window.add(places[stream], work, delayNanos, samplingRate);
    if (isFitted[stream]) {
      if (offsetNanos >= slotLastsUntil) {
        presentSlot = slot(offsetNanos);
        slotLastsUntil = (long) ((presentSlot + 1.0) * timing.stepNanos() / counts.slots()) - 1;
      }
      counts.addSample(presentSlot, places[stream], work, (double) samplingRate);
      frames.add(timeNanos, places[stream], work, TOGETHER * work * nanosPerWork);
    }
  }

  private int slot(long offsetNanos) {
    return Math.min(
        counts.slots() - 1, (int) ((double) offsetNanos / timing.stepNanos() * counts.slots()));
  }

  private double slotSeconds() {
    return timing.stepNanos() / 1e9 / counts.slots();
  }

  /** Slides the window over the step that has ended, and refits. */
  void endStep() {
    window.endStep();
    slotLastsUntil = 0;
    SlotCounts step = counts;
    counts = new SlotCounts(step.slots(), plan.streams().size());
    Optional<SlotCounts> complete =
        frames.takeFrames().filter(any -> declared.isEmpty() && !window.isSampled());
    fits.clear();
    models.clear();
    failed = attempt(() -> refit(step, complete)).isEmpty();
  }

  private <T> Optional<T> attempt(Supplier<T> work) {
    return whole.attempt("link " + plan.link().name(), work);
  }

  /** Throws if the last refit failed, so that no model is never taken for no traffic. */
  void requireFit() {
    if (failed) {
      throw new ArithmeticException(
          "the traffic of link " + plan.link().name() + " could not be fitted");
    }
  }

  private Map<Shape, ModelledLink> refit(SlotCounts step, Optional<SlotCounts> complete) {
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
                shape, plan.carrying(declared.map(fitted.model()::plus).orElse(fitted.model()))));
    declared.ifPresent(
        alone -> models.computeIfAbsent(Shape.SPREAD, shape -> plan.carrying(alone)));
    return models;
  }

  /** Whether its slots, which may have been restored, are as short as the objectives need. */
  boolean isFineEnough() {
    return counts.slots() >= neededSlots;
  }

  /** Between steps. */
  void transfer(Archive archive) {
    int streams = plan.streams().size();
    int slots = archive.of(counts.slots());
    window.transfer(archive);
    spreadFit.transfer(archive, streams);
    batchFit.transfer(archive, streams);
    frames.transfer(archive);
    framesSeen = archive.of(framesSeen);
    failed = archive.of(failed);
    for (Shape shape : Shape.values()) {
      archive
          .maybe(
              Optional.ofNullable(fits.get(shape)),
              () -> Fitted.blank(shape, streams),
              Fitted::transfer)
          .ifPresent(fitted -> fits.put(shape, fitted));
    }
    if (archive.isReading()) {
      Require.that(slots >= FEWEST_SLOTS && slots <= MOST_SLOTS, "the saved state is damaged");
      counts = new SlotCounts(slots, streams);
      declared = declaredOnSlots();
      failed = failed || attempt(this::buildModels).isEmpty();
    }
  }

  boolean has(Shape shape) {
    return models.containsKey(shape);
  }

  /** The model of that shape, or else the one that always applies; empty if there is no traffic. */
  Optional<ModelledLink> model(Shape shape) {
    return Optional.ofNullable(models.getOrDefault(shape, models.get(Shape.SPREAD)));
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
            model.quanta(replay.fill(time), replay.unsent(time) / (workIsBytes ? 1 : nanosPerWork));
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
    boolean backlogUnknown = window.isSampled();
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

  /** The long run of one stream here, or with −1 of all, by the model that suits the traffic. */
  Optional<ModelledLink.LongRun> longRun(int place) {
    // Samples alone hardly queue, so their delays say nothing of how far the backlog goes.
    double longest = window.isSampled() ? timing.stepNanos() / 1e9 : window.longestDelaySeconds();
    double reach =
        4 * longest / plan.secondsPerWork()
            + 16 * window.work(-1) / Math.max(1, window.packets(-1));
    return model(Shape.BATCH)
        .map(model -> model.longRun(stream -> place < 0 || stream == place, Math.max(1, reach)));
  }

  private Optional<LinkReport.Predicted> predicted(int place) {
    ToDoubleFunction<SlotModel.Phase> packets =
        phase -> phase.packets() * (place < 0 ? 1 : phase.share(place));
    return model(Shape.BATCH)
        .filter(model -> !failed && model.model().mean(packets) > 0)
        .flatMap(
            model ->
                attempt(
                    () -> {
                      ModelledLink.LongRun run = longRun(place).orElseThrow();
                      return new LinkReport.Predicted(
                          run.lossRatio(), run.delaySeconds(), model.model().dispersion(packets));
                    }));
  }

  /** The link over the window; what models say is left out unless they can be trusted. */
  LinkReport report(long timeNanos, boolean trusted, boolean tooCoarse) {
    double seconds = window.seconds();
    Map<String, LinkReport.Share> shares = new LinkedHashMap<>();
    for (int place = 0; place < plan.streams().size(); place++) {
      shares.put(
          group.streams().get(plan.streams().get(place)).name(),
          new LinkReport.Share(
              window.packets(place) / seconds,
              window.work(place) * plan.secondsPerWork() / seconds,
              trusted ? predicted(place) : Optional.empty()));
    }
    return new LinkReport(
        plan.link().name(),
        window.packets(-1) / seconds,
        window.work(-1) * plan.secondsPerWork() / seconds,
        window.lossRatio(),
        replay.unsent(timeNanos) * (workIsBytes ? plan.secondsPerWork() : 1e-9),
        !window.isSampled() && !tooCoarse,
        Collections.unmodifiableMap(shares),
        trusted
            ? predicted(-1)
                .map(all -> new LinkReport.Fit(model(Shape.BATCH).orElseThrow().model(), all))
            : Optional.empty());
  }
}
