package io.queuecast.forecast;

import io.queuecast.network.Network;
import io.queuecast.numerics.Vectors;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How finely each stream's records in the window show its traffic, and whether that is fine enough
 * for the buffers on its way.
 */
final class Resolutions {

  private static final long SECOND = 1_000_000_000;

  // The columns of a stream's totals. Samples that share a timestamp count as one instant.
  private static final int PACKETS = 0;
  private static final int BYTES = 1;
  private static final int SAMPLED_PACKETS = 2;
  private static final int SAMPLED_INSTANTS = 3;
  private static final int RECORDS = 4;
  private static final int FRACTIONAL = 5;
  private static final int BLUR = 6;

  private final Network group;
  private final Timing timing;
  private final List<List<LinkPlan>> ways;
  private final Deque<double[][]> steps = new ArrayDeque<>();
  private final long[] lastInstants;
  private double[][] open;
  private Map<String, Double> seconds = Map.of();
  private boolean tooCoarse;

  Resolutions(Network group, List<LinkPlan> plans, Timing timing) {
    this.group = group;
    this.timing = timing;
    ways =
        IntStream.range(0, group.streams().size())
            .mapToObj(
                stream -> plans.stream().filter(plan -> plan.streams().contains(stream)).toList())
            .toList();
    lastInstants = new long[ways.size()];
    open = new double[ways.size()][BLUR + 1];
  }

  /** The coarsest resolution that still shows what makes a stream lose packets. */
  double neededNanos(int stream, double packetBytes) {
    return ways.get(stream).stream()
        .mapToDouble(plan -> 1e9 * plan.scaleSeconds(packetBytes))
        .reduce((double) timing.stepNanos(), Math::min);
  }

  /** Takes the present step's records, in order of time. */
  void add(long timeNanos, int stream, long packets, double packetBytes, long samplingRate) {
    double[] own = open[stream];
    own[PACKETS] += (double) packets;
    own[BYTES] += packets * packetBytes;
    own[RECORDS]++;
    own[FRACTIONAL] += timeNanos % SECOND == 0 ? 0 : 1;
    if (samplingRate > 1) {
      own[SAMPLED_PACKETS] += (double) packets * samplingRate;
      own[SAMPLED_INSTANTS] +=
          own[SAMPLED_INSTANTS] > 0 && lastInstants[stream] == timeNanos ? 0 : 1;
      lastInstants[stream] = timeNanos;
    }
  }

  void endStep(Map<Integer, Long> blurs) {
    blurs.forEach((stream, nanos) -> open[stream][BLUR] = (double) nanos);
    steps.add(open);
    open = new double[ways.size()][BLUR + 1];
    if (steps.size() > timing.windowSteps()) {
      steps.remove();
    }
    Map<String, Double> found = new LinkedHashMap<>();
    tooCoarse = false;
    for (int stream = 0; stream < ways.size(); stream++) {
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
    tooCoarse |= nanos > neededNanos(stream, bytes);
    // Samples show the traffic over the time in which the link sends what enough of them stand for.
    double packets =
        Arrival.SAMPLES_A_BUFFER * sums[SAMPLED_PACKETS] / Math.max(1, sums[SAMPLED_INSTANTS]);
    for (LinkPlan plan : ways.get(stream)) {
      double sending = packets * plan.work(bytes) * plan.secondsPerWork();
      tooCoarse |= sending > Math.min(plan.scaleSeconds(bytes), timing.stepNanos() / 1e9);
      nanos = Math.max(nanos, 1e9 * sending);
    }
    return nanos;
  }

  /** Whether the last step had samples. */
  boolean wasSampled() {
    return Stream.of(steps.getLast()).anyMatch(stream -> stream[SAMPLED_INSTANTS] > 0);
  }

  boolean tooCoarse() {
    return tooCoarse;
  }

  /** By the names of the fitted streams. */
  Map<String, Double> seconds() {
    return seconds;
  }

  void clear() {
    steps.clear();
  }
}
