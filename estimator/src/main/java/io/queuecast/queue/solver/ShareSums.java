package io.queuecast.queue.solver;

import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.DelayLaw;
import io.queuecast.queue.SteadyState;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Adds up what each stream's packets meet, level by level, into a {@link SteadyState}. */
final class ShareSums {
  /** What a packet meets at one level. */
  interface Delays {
    /**
     * E[Tᵏ; the level and each arrival phase] for k = 1, 2, where T is the delay at this place in a
     * batch.
     */
    double[][] moments(int place);
  }

  private final int capacity;
  private final int[] streams;

  /** By stream and place in a batch less one, each phase's rate of packets there; empty if none. */
  private final double[][][] rates;

  /** By stream: packets offered, lost and accepted, and the sums of delay and its square. */
  private final double[][] sums;

  private final DoubleStream.Builder law = DoubleStream.builder();
  private final List<DelayLaw.Builder> laws;
  private int level;

  /**
   * Starts at level 0.
   *
   * @param wholeBatches whether a batch is one packet of that many levels, taken whole or not at
   *     all
   */
  ShareSums(MarkedTraffic traffic, int capacity, boolean wholeBatches) {
    this.capacity = capacity;
    streams =
        traffic.marks().stream().mapToInt(MarkedTraffic.Mark::stream).distinct().sorted().toArray();
    rates = new double[streams.length][traffic.largestBatch()][0];
    sums = new double[streams.length][5];
    laws = Stream.generate(DelayLaw.Builder::new).limit(streams.length).toList();
    for (MarkedTraffic.Mark mark : traffic.marks()) {
      double[][] places = rates[Arrays.binarySearch(streams, mark.stream())];
      double[] rate = Matrices.rowSums(mark.rates());
      for (int place = wholeBatches ? mark.batch() : 1; place <= mark.batch(); place++) {
        places[place - 1] = Arrays.copyOf(places[place - 1], rate.length);
        Vectors.addScaled(places[place - 1], 1, rate, rate.length);
      }
    }
  }

  /** Adds the next level, given its share of time in each arrival phase. */
  void add(double[] time, Delays delays) {
    law.add(Vectors.sum(time));
    for (int place = 1; streams.length > 0 && place <= rates[0].length; place++) {
      double[][] moments = place > capacity - level ? null : delays.moments(place);
      for (int s = 0; s < streams.length; s++) {
        double[] rate = rates[s][place - 1];
        double packets = Vectors.dot(rate, time);
        sums[s][0] += packets;
        sums[s][moments == null ? 1 : 2] += packets;
        if (moments != null) {
          double first = Vectors.dot(rate, moments[0]);
          double second = Vectors.dot(rate, moments[1]);
          sums[s][3] += first;
          sums[s][4] += second;
          laws.get(s).add(packets, first, second);
        }
      }
    }
    level++;
  }

  SteadyState finish() {
    Map<Integer, SteadyState.Share> shares = new TreeMap<>();
    Map<Integer, DelayLaw> shapes = new TreeMap<>();
    for (int s = 0; s < streams.length; s++) {
      double[] sum = sums[s];
      if (sum[0] > 0) {
        shapes.put(streams[s], laws.get(s).build());
        double mean = sum[2] > 0 ? sum[3] / sum[2] : 0;
        double variance = sum[2] > 0 ? Math.max(0, sum[4] / sum[2] - mean * mean) : 0;
        shares.put(streams[s], new SteadyState.Share(sum[0], sum[1] / sum[0], mean, variance));
      }
    }
    return new SteadyState(law.build().toArray(), shares, shapes);
  }
}
