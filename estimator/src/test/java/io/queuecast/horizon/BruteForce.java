package io.queuecast.horizon;

import io.queuecast.horizon.continuous.ContinuousQueue;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Service;
import io.queuecast.queue.solver.ServiceLaw;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.simple.SimpleMatrix;

/**
 * A MAP/M/1/K queue stepped forwards with its counts of packets and losses in the state. It shares
 * no code with the solvers. Stream 0 is counted and stream 1 is not.
 */
final class BruteForce {
  final MarkedTraffic traffic;
  final int capacity;
  private final int m;
  private final double[][][] rates;
  private final double clock;

  /** A random MAP with about this load, of which stream 0 has a part if it is to be one of two. */
  BruteForce(long seed, int phases, int capacity, double load, boolean twoStreams) {
    SplittableRandom random = new SplittableRandom(seed);
    IntFunction<SimpleMatrix> draw =
        kind ->
            Matrices.zeros(phases)
                .elementOp(
                    (int i, int j, double zero) ->
                        random.nextDouble()
                            * (kind == 0
                                ? 0.05
                                : kind == 2 && !twoStreams ? 0 : i == j ? 1 + i : 0.05));
    MarkedTraffic raw =
        new MarkedTraffic(
            0,
            draw.apply(0),
            List.of(
                new MarkedTraffic.Mark(0, 1, draw.apply(1)),
                new MarkedTraffic.Mark(1, 1, draw.apply(2))));
    traffic = raw.faster(load / raw.rate());
    this.capacity = capacity;
    m = phases;
    rates =
        new double[][][] {
          traffic.batch(0).toArray2(),
          traffic.sum(k -> 1 - k.stream()).toArray2(),
          traffic.sum(MarkedTraffic.Mark::stream).toArray2()
        };
    clock = traffic.batch(0).diag().elementMaxAbs() + 1;
  }

  MarkovLink link() {
    return new MarkovLink(
        new ContinuousQueue(
            traffic,
            stream -> stream == 0,
            new Service.Erlang(1, 1),
            ServiceLaw.erlang(1, 1),
            capacity));
  }

  /** One tick, on a table by state, counted packets and losses. The last row and column absorb. */
  private double[][][] tick(double[][][] law) {
    int packets = law[0].length;
    int losses = law[0][0].length;
    double[][][] next = new double[law.length][packets][losses];
    for (int state = 0; state < law.length; state++) {
      int n = state / m;
      int i = state % m;
      for (int a = 0; a < packets; a++) {
        for (int l = 0; l < losses; l++) {
          double p = law[state][a][l] / clock;
          for (int j = 0; p > 1e-40 && j < m; j++) {
            int above = Math.min(capacity, n + 1) * m + j;
            next[n * m + j][a][l] += p * (rates[0][i][j] + (i == j ? clock - 1 : 0));
            next[above][Math.min(packets - 1, a + 1)][
                    Math.min(losses - 1, l + (n == capacity ? 1 : 0))] +=
                p * rates[1][i][j];
            next[above][a][l] += p * rates[2][i][j];
          }
          next[Math.max(0, n - 1) * m + i][a][l] += p;
        }
      }
    }
    return next;
  }

  /** From a backlog, or with −1 from the long run, found by just running on. */
  private double[] start(int backlog) {
    double[][][] law = new double[(capacity + 1) * m][1][1];
    for (int i = 0; i < m; i++) {
      law[Math.max(0, backlog) * m + i][0][0] = traffic.stationary()[i];
    }
    for (int t = 0; backlog < 0 && t < 40_000; t++) {
      law = tick(law);
    }
    return Arrays.stream(law).mapToDouble(table -> table[0][0]).toArray();
  }

  private double[][][] table(double[] start, int packets, int losses) {
    double[][][] law = new double[start.length][packets + 1][losses + 1];
    IntStream.range(0, start.length).forEach(state -> law[state][0][0] = start[state]);
    return law;
  }

  double interval(double seconds, double threshold, int backlog) {
    double mean = clock * seconds;
    int ticks = (int) (mean + 10 * Math.sqrt(mean) + 25);
    int packets = threshold == 0 ? 1 : ticks;
    double[][][] law = table(start(backlog), packets, (int) (threshold * packets) + 1);
    double sum = 0;
    double log = -mean;
    for (int t = 0; t < ticks; t++, log += Math.log(mean / t), law = tick(law)) {
      for (double[][] table : law) {
        for (int a = 1; a <= packets; a++) {
          for (int l = 1; l < table[a].length; l++) {
            sum += (double) l / a > threshold ? Math.exp(log) * table[a][l] : 0;
          }
        }
      }
    }
    return sum;
  }

  double block(int packets, int violating, int backlog) {
    double[] start = start(backlog);
    if (backlog < 0) {
      start = Arrays.stream(tick(table(start, 1, 0))).mapToDouble(table -> table[1][0]).toArray();
      Vectors.normalize(start);
    }
    double[][][] law = table(start, packets, violating);
    double sum = 0;
    for (double left = 1; left > 1e-18; ) {
      law = tick(law);
      left = 0;
      for (double[][] table : law) {
        sum += table[packets][violating];
        Arrays.fill(table[packets], 0);
        left += Arrays.stream(table).flatMapToDouble(Arrays::stream).sum();
      }
    }
    return sum;
  }
}
