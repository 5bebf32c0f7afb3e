package io.queuecast.simulation.tcp;

import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.simulation.Estimate;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Sends a capture's TCP transfers again through a changed network, with the other traffic as it
 * was. It is seeded, so the same question gets the same answer.
 *
 * <p>No model of TCP is the one that the hosts ran, so it is held to what the captured network did,
 * twice. First the share of transfers that leave slow start early is set so that the captured
 * network violates about as often as it really did. Then what is left of the gap is carried over in
 * proportion.
 */
public final class Resending {
  private static final int RUNS = 6;

  /** The bisections that find the share of transfers with HyStart, of two runs each. */
  private static final int ROUNDS = 4;

  private final Capture capture;
  private final Network captured;
  private final Rerun replay;
  private final Transfers transfers;
  private final long seed;
  private final double hystartShare;
  private final List<Rerun> unchanged;

  /** There must be a packet, and the network is the one on which it was captured. */
  public Resending(Capture capture, Network network, long seed) {
    this.capture = capture;
    this.seed = seed;
    captured = network;
    replay = new Rerun(capture, network, new SplittableRandom(seed), true);
    replay.run(packet -> 1);
    transfers = new Transfers(capture, replay.delays);
    hystartShare = transfers.all.isEmpty() ? 1 : findHystartShare();
    unchanged =
        transfers.all.isEmpty() ? List.of() : runs(network, stream -> 1, hystartShare, RUNS);
  }

  /** How many were recovered. With none, it answers nothing. */
  public int transfers() {
    return transfers.all.size();
  }

  private double findHystartShare() {
    double low = 0;
    double high = 1;
    for (int round = 0; round < ROUNDS; round++) {
      double middle = (low + high) / 2;
      List<Rerun> tried = runs(captured, stream -> 1, middle, 2);
      double gap =
          IntStream.range(0, replay.periods.length)
              .mapToDouble(i -> share(tried, i).value() - share(List.of(replay, replay), i).value())
              .sum();
      low = gap > 0 ? middle : low;
      high = gap > 0 ? high : middle;
    }
    return (low + high) / 2;
  }

  /**
   * The objectives' levels, with their 95% intervals from the runs alone.
   *
   * @param changed has the captured network's recorded streams at the same indices, and some of its
   *     objectives
   * @param scales by stream, how many times as many transfers, and other packets, it has
   */
  public List<Estimate> levels(Network changed, IntToDoubleFunction scales) {
    List<Rerun> runs = runs(changed, scales, hystartShare, RUNS);
    List<Estimate> levels = new ArrayList<>();
    for (Objective objective : changed.objectives()) {
      int index = captured.objectives().indexOf(objective);
      // One violation more on each side keeps the proportion finite.
      double one = 1 / Math.max(1, replay.periods[index]);
      double real = replay.violations[index] * one;
      double before = share(unchanged, index).value();
      Estimate after = share(runs, levels.size());
      DoubleUnaryOperator carried =
          level ->
              level <= before
                  ? Math.max(0, (level + one) * (real + one) / (before + one) - one)
                      * (level > 0 || before == 0 ? 1 : 0)
                  : real
                      + (1 - real)
                          * Math.min(
                              1,
                              (level - before)
                                  / (1 - before)
                                  * Math.pow((real + one) / (before + one), 1 - level));
      double value = carried.applyAsDouble(after.value());
      double upper =
          carried.applyAsDouble(
              Math.min(1, after.value() + Math.max(after.halfWidth(), 3 * one / RUNS)));
      levels.add(new Estimate(value, Math.max(upper - value, 3 * one / RUNS)));
    }
    return levels;
  }

  private static Estimate share(List<Rerun> runs, int objective) {
    return Estimate.ratio(runs, run -> run.violations[objective], run -> run.periods[objective]);
  }

  private List<Rerun> runs(Network network, IntToDoubleFunction scales, double hystart, int count) {
    return IntStream.range(0, count)
        .parallel()
        .mapToObj(run -> run(network, scales, hystart, new SplittableRandom(seed * RUNS + run)))
        .toList();
  }

  private Rerun run(
      Network network, IntToDoubleFunction scales, double hystart, SplittableRandom random) {
    Rerun rerun = new Rerun(capture, network, random.split(), false);
    long first = capture.times[0];
    long span = capture.times[capture.size - 1] - first + 1;
    for (Transfer own : transfers.all) {
      // The first copy keeps its time, to within a round trip. Others are further users, at any
      // time.
      double left = scales.applyAsDouble(own.stream());
      for (int copy = 0; left > 0 && (left >= 1 || random.nextDouble() < left); left--, copy++) {
        long start =
            copy == 0
                ? own.startNanos() + (long) (random.nextDouble() * own.roundTripNanos())
                : first + random.nextLong(span);
        rerun.start(
            new Transfer(
                start, own.stream(), own.segments(), own.segmentBytes(), own.roundTripNanos()),
            random.nextDouble() < hystart);
      }
    }
    rerun.run(
        packet ->
            transfers.replaced.get(packet) ? 0 : scales.applyAsDouble(capture.streams[packet]));
    return rerun;
  }
}
