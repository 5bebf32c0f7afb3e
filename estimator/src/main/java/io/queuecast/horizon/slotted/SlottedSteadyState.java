package io.queuecast.horizon.slotted;

import io.queuecast.numerics.Vectors;
import io.queuecast.queue.DelayLaw;
import io.queuecast.queue.SteadyState;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * The long run of a {@link SlottedQueue} whose quanta are packets: Lindley's recursion on a grid of
 * backlog. It is exact for batches when a slot sends a whole number of cells.
 */
public final class SlottedSteadyState {
  private static final int MOST_STATES = 1600;
  private static final int MOST_CELLS = 400;

  /** A buffer that loses less than this is as good as any larger one. */
  private static final double NEVER_FULL = 1e-13;

  private final SlottedQueue queue;
  private final double[] lengths;
  private final DelayLaw.Builder delays = new DelayLaw.Builder();

  /** By phase: packets offered and lost, and the accepted ones' sums of delay and its square. */
  private final double[][] sums;

  private SlottedSteadyState(SlottedQueue queue) {
    this.queue = queue;
    int phases = queue.phases.size();
    BacklogGrid grid =
        BacklogGrid.finest(
            queue.capacity, Math.max(24, Math.min(MOST_CELLS, MOST_STATES / phases)));

    lengths = new double[(int) Math.ceil(queue.capacity) + 1];
    sums = new double[phases][4];
    new BacklogLaw(queue, grid)
        .forEach(
            (phase, p, backlog, outcome) ->
                add(sums[phase], p, backlog, outcome, queue.hasBatches()));
  }

  /**
   * Solves the queue.
   *
   * @param shares for each stream, its share of each phase's packets
   */
  public static SteadyState solve(SlottedQueue queue, Map<Integer, double[]> shares) {
    SlottedQueue reached = reached(queue);
    SteadyState state = new SlottedSteadyState(reached).result(shares);
    return reached.capacity == queue.capacity
        ? state
        : state.map(
            (stream, s) ->
                new SteadyState.Share(s.offeredRate(), 0, s.meanDelaySeconds(), s.delayVariance()));
  }

  /**
   * The queue with its buffer cut to what the backlog ever reaches, so that cells are not wasted.
   */
  private static SlottedQueue reached(SlottedQueue queue) {
    double largest =
        queue.phases.stream()
            .mapToDouble(phase -> Vectors.max(phase.load().counts))
            .max()
            .orElse(1);
    for (double capacity = Math.ceil(Math.max(16, largest));
        capacity < queue.capacity;
        capacity *= 2) {
      SlottedQueue smaller = queue.withCapacity(capacity);
      SlotKernel kernel =
          new SlotKernel(
              smaller,
              new BacklogGrid(capacity, 32, false),
              new SlotKernel.Units(1, 1, 0, 0, SlotKernel.Late.NONE, 0));
      if (Vectors.dot(kernel.stationary(), kernel.probabilities(kind -> kind > 0)) < NEVER_FULL) {
        return smaller;
      } else if (capacity > 1e7) {
        throw new ArithmeticException("its queue is too long to solve: the load is too near 1");
      }
    }
    return queue;
  }

  private void add(double[] sum, double p, double backlog, SlotOutcome outcome, boolean batch) {
    double lost = outcome.lost(backlog, queue.capacity);
    double next = outcome.next(backlog, lost);
    double accepted = Math.max(0, outcome.arrivals() - lost);
    // The accepted packets' delays are spread evenly over a range.
    double mean = outcome.meanDelay(backlog, queue.capacity, batch);
    double range = batch ? accepted * accepted - 1 : (next - backlog) * (next - backlog);
    sum[0] += p * outcome.arrivals();
    sum[1] += p * lost;
    sum[2] += p * accepted * mean;
    sum[3] += p * accepted * (mean * mean + range / 12);
    int parts = (int) Math.max(1, Math.min(batch ? accepted : 1, 16));
    for (int part = 0; part < parts; part++) {
      double own = mean + accepted * ((part + 0.5) / parts - 0.5);
      double weight = p * accepted / parts;
      delays.add(weight, weight * own, weight * (own * own + (batch ? 0 : range / 12)));
    }
    if (!batch) {
      lengths[(int) Math.min(lengths.length - 1.0, Math.ceil(next - 1e-9))] += p;
      return;
    }
    double start = backlog + accepted;
    lengths[0] += p * Math.max(0, 1 - start / queue.drain());
    for (int held = (int) Math.floor(next) + 1; held < lengths.length && held - 1 < start; held++) {
      lengths[held] += p * (Math.min(start, held) - Math.max(next, held - 1)) / queue.drain();
    }
  }

  private SteadyState result(Map<Integer, double[]> shares) {
    Map<Integer, SteadyState.Share> streams = new TreeMap<>();
    double service = 1 / queue.drainRate;
    shares.forEach(
        (stream, share) -> {
          double[] sum = Vectors.times(share, sums);
          double mean = sum[2] / (sum[0] - sum[1]);
          double variance = Math.max(0, sum[3] / (sum[0] - sum[1]) - mean * mean);
          streams.put(
              stream,
              new SteadyState.Share(
                  sum[0] / queue.slotSeconds,
                  sum[1] / sum[0],
                  mean * service,
                  variance * service * service));
        });
    // The busy share is known exactly, whatever the grid has done to the rest.
    double busy =
        Math.min(1, Arrays.stream(sums).mapToDouble(sum -> sum[0] - sum[1]).sum() / queue.drain());
    lengths[0] = 0;
    Vectors.scale(lengths, busy / Vectors.sum(lengths));
    lengths[0] = 1 - busy;
    DelayLaw shape = delays.build();
    return new SteadyState(
        lengths,
        streams,
        shares.keySet().stream().collect(Collectors.toMap(stream -> stream, stream -> shape)));
  }
}
