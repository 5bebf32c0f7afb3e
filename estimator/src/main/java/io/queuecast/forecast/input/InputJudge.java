package io.queuecast.forecast.input;

import io.queuecast.forecast.Arrival;
import io.queuecast.forecast.Timing;
import io.queuecast.forecast.plan.GroupPlan;
import io.queuecast.forecast.plan.LinkPlan;
import io.queuecast.network.Network;
import io.queuecast.numerics.Vectors;
import io.queuecast.snapshot.InputSnapshot;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * How finely each stream's records in the window show its traffic, and whether that is fine enough
 * for the buffers on its way.
 */
public final class InputJudge {

  private static final long SECOND = 1_000_000_000;

  // The columns of a stream's totals. Samples that share a timestamp count as one instant.
  private static final int PACKETS = 0;
  private static final int BYTES = 1;
  private static final int SAMPLED_PACKETS = 2;
  private static final int SAMPLED_INSTANTS = 3;
  private static final int RECORDS = 4;
  private static final int FRACTIONAL = 5;
  private static final int BLUR = 6;

  private final GroupPlan plan;
  private final Timing timing;
  private final Deque<double[][]> steps = new ArrayDeque<>();
  private Map<String, Double> seconds = Map.of();
  private boolean tooCoarse;
  private long lastLeftOutNanos = -Arrival.LATEST_NANOS;

  public InputJudge(GroupPlan plan) {
    this.plan = plan;
    timing = plan.timing();
  }

  private double[][] blank() {
    return new double[plan.routes().size()][BLUR + 1];
  }

  /** Slides the window over a step, given its rows in order of time. */
  public void add(StepArrivals step, int[] rows, long endNanos) {
    lastLeftOutNanos = step.leftOut ? endNanos : lastLeftOutNanos;
    double[][] totals = blank();
    if (step.isPlain()) {
      addPackets(step, totals);
    } else {
      addRecords(step, rows, totals);
    }
    step.blurs.forEach((stream, nanos) -> totals[stream][BLUR] = (double) nanos);
    steps.add(totals);
    judge();
  }

  /** The same as {@link #addRecords} for single packets, in any order, as it sums whole bytes. */
  private static void addPackets(StepArrivals step, double[][] totals) {
    for (int from = 0, to = 0; from < step.size(); from = to) {
      int stream = step.stream(from);
      double[] own = totals[stream];
      long bytes = 0;
      for (; to < step.size() && step.stream(to) == stream; to++) {
        bytes += (long) step.packetBytes(to);
      }
      for (int row = from; row < to && own[FRACTIONAL] == 0; row++) {
        own[FRACTIONAL] = step.timeNanos(row) % SECOND == 0 ? 0 : 1;
      }
      own[PACKETS] += to - from;
      own[RECORDS] += to - from;
      own[BYTES] += (double) bytes;
    }
  }

  private static void addRecords(StepArrivals step, int[] rows, double[][] totals) {
    long[] lastInstants = new long[totals.length];
    for (int i = 0; i < step.size(); i++) {
      int row = rows[i];
      int stream = step.stream(row);
      long time = step.timeNanos(row);
      double packets = (double) step.packets(row);
      double[] own = totals[stream];
      own[PACKETS] += packets;
      own[BYTES] += packets * step.packetBytes(row);
      own[RECORDS]++;
      if (own[FRACTIONAL] == 0 && time % SECOND != 0) {
        own[FRACTIONAL] = 1;
      }
      if (step.samplingRate(row) > 1) {
        own[SAMPLED_PACKETS] += packets * step.samplingRate(row);
        own[SAMPLED_INSTANTS] += own[SAMPLED_INSTANTS] > 0 && lastInstants[stream] == time ? 0 : 1;
        lastInstants[stream] = time;
      }
    }
  }

  public InputSnapshot snapshot() {
    return new InputSnapshot(lastLeftOutNanos, List.copyOf(steps));
  }

  public void restore(InputSnapshot saved) {
    lastLeftOutNanos = saved.lastLeftOutNanos();
    steps.addAll(saved.steps());
    judge();
  }

  /** Whether the window that ends at this time had records too coarse to replay. */
  public boolean isIncomplete(long endNanos) {
    return lastLeftOutNanos > endNanos - timing.windowNanos();
  }

  private void judge() {
    while (steps.size() > timing.windowSteps()) {
      steps.remove();
    }
    Network group = plan.group();
    Map<String, Double> found = new LinkedHashMap<>();
    tooCoarse = false;
    for (int stream = 0; stream < group.streams().size(); stream++) {
      if (group.streams().get(stream).model().isEmpty()) {
        found.put(group.streams().get(stream).name(), judge(stream) / 1e9);
      }
    }
    seconds = Collections.unmodifiableMap(found);
  }

  private double judge(int stream) {
    double[] sums = new double[BLUR];
    double nanos = 0;
    boolean tied = false;
    for (double[][] step : steps) {
      Vectors.addScaled(sums, 1, step[stream], BLUR);
      nanos = Math.max(nanos, step[stream][BLUR]);
      tied |= step[stream][RECORDS] > Math.max(1, timing.stepNanos() / SECOND);
    }
    if (sums[PACKETS] == 0) {
      return nanos;
    }
    double bytes = sums[BYTES] / sums[PACKETS];
    if (tied && sums[FRACTIONAL] == 0) {
      nanos = Math.max(nanos, SECOND);
    }
    tooCoarse |= nanos > plan.neededNanos(stream, bytes);
    // Samples show the traffic over the time in which the link sends what enough of them stand for.
    double packets =
        Arrival.SAMPLES_A_BUFFER * sums[SAMPLED_PACKETS] / Math.max(1, sums[SAMPLED_INSTANTS]);
    for (LinkPlan link : plan.routes().get(stream)) {
      double sending = packets * link.work(bytes) * link.secondsPerWork();
      tooCoarse |= sending > Math.min(link.scaleSeconds(bytes), timing.stepNanos() / 1e9);
      nanos = Math.max(nanos, 1e9 * sending);
    }
    return nanos;
  }

  /** Whether the last step had samples. */
  public boolean wasSampled() {
    return Stream.of(steps.getLast()).anyMatch(stream -> stream[SAMPLED_INSTANTS] > 0);
  }

  public boolean tooCoarse() {
    return tooCoarse;
  }

  /** By the names of the fitted streams. */
  public Map<String, Double> seconds() {
    return seconds;
  }
}
