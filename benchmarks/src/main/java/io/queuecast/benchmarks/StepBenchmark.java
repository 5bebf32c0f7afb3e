package io.queuecast.benchmarks;

import io.queuecast.fit.Shape;
import io.queuecast.fit.hmm.Fitted;
import io.queuecast.fit.hmm.SlidingFit;
import io.queuecast.fit.hmm.SlotCounts;
import io.queuecast.forecast.model.UsableBuffer;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Period;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.slotted.Discretization;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.queue.Buffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleFunction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * One link's step without ingestion: refit, solve the long run, and forecast 1% of loss in a
 * second, three ahead. The buffer drains in 50 ms at 10 Mbit/s and in 1 ms at 10 Gbit/s.
 */
@State(Scope.Benchmark)
public class StepBenchmark {
  private static final double[] LOADS = {0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.2, 1.8};

  @Param({"10", "10000"})
  public int megabits;

  private final SlidingFit fit = new SlidingFit(Shape.SPREAD, 60);
  private final List<SlotCounts> steps = new ArrayList<>();
  private int slots;
  private double packetsPerSlot;
  private int next;

  @Setup
  public void fill() {
    slots = megabits == 10 ? 40 : 2000;
    packetsPerSlot = megabits * 125.0 / slots;
    SplittableRandom random = new SplittableRandom(1);
    int phase = 0;
    for (int step = 0; step < 90; step++) {
      SlotCounts counts = new SlotCounts(slots, 1);
      for (int slot = 0; slot < slots; slot++) {
        phase =
            Math.max(
                0,
                Math.min(
                    LOADS.length - 1,
                    phase + (random.nextDouble() < 0.7 ? 0 : random.nextDouble() < 0.4 ? 1 : -1)));
        double mean = LOADS[phase] * packetsPerSlot;
        for (long packets = Math.round(mean + Math.sqrt(mean) * random.nextGaussian());
            packets > 0;
            packets--) {
          counts.add(slot, 0, 1000);
        }
      }
      steps.add(counts);
      fit.add(counts, 1.0 / slots);
    }
  }

  @Benchmark
  public double step() {
    Fitted fitted = fit.add(steps.get(next++ % steps.size()), 1.0 / slots).orElseThrow();
    DoubleFunction<ModelledLink> withShare =
        share ->
            new ModelledLink(
                fitted.model(),
                8e-6 / megabits,
                0,
                new Buffer.Packets((int) (2 * packetsPerSlot)),
                share);
    ModelledLink whole = withShare.apply(1);
    // The dearer case: the replay has lost twice what the model does, so the usable buffer is
    // searched for.
    ModelledLink link =
        UsableBuffer.anchor(whole, withShare, 2 * whole.longRun(stream -> true, 1).lossRatio());
    Outlook outlook =
        link.counting(stream -> true)
            .solve(
                Criterion.loss(new Period.Interval(1_000_000_000), 0.01),
                Discretization.LIVE,
                3,
                () -> {});
    return link.longRun(stream -> true, 1).lossRatio()
        + outlook.from(Start.of(fitted.nextPhase(), 0)).probability();
  }
}
