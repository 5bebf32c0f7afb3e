package io.queuecast.benchmarks;

import io.queuecast.fit.gaps.ErlangBranches;
import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.CombinatoricsUtils;
import org.ejml.simple.SimpleMatrix;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/**
 * A round of EM for Erlang branches of orders 1, 1, 2, 2 on 20000 bursty gaps from a 4 µs clock.
 */
@State(Scope.Benchmark)
public class MapFitBenchmark {
  private static final int[] ORDERS = {1, 1, 2, 2};
  private static final int N = ORDERS.length;

  private final double[] gaps = gaps();
  private final ErlangBranches.Sample sample = new ErlangBranches.Sample(gaps);
  private final ErlangBranches fit = new ErlangBranches(ORDERS, sample);
  private final double[] rates = {2000, 500, 400, 100};
  private final double[][] transitions = SimpleMatrix.filled(N, N, 1.0 / N).toArray2();

  private static double[] gaps() {
    SplittableRandom random = new SplittableRandom(1);
    return IntStream.range(0, 20_000)
        .mapToDouble(
            i -> 4e-6 * Math.ceil(random.nextExponential() * (i / 50 % 3 == 0 ? 1500 : 250)))
        .toArray();
  }

  @Benchmark
  public double round() {
    return fit.round(sample);
  }

  /**
   * The baseline, as the formulas are printed: densities, a scaled pass each way, then the sums.
   */
  @Benchmark
  public double textbookRound() {
    double[][] density = new double[gaps.length][N];
    double[][] forward = new double[gaps.length + 1][N];
    double[][] backward = new double[gaps.length + 1][N];
    Arrays.fill(forward[0], 1.0 / N);
    Arrays.fill(backward[gaps.length], 1);
    double logLikelihood = 0;
    for (int t = 0; t < gaps.length; t++) {
      for (int i = 0; i < N; i++) {
        density[t][i] =
            rates[i]
                * Math.pow(rates[i] * gaps[t], ORDERS[i] - 1)
                / CombinatoricsUtils.factorial(ORDERS[i] - 1)
                * Math.exp(-rates[i] * gaps[t]);
        Vectors.addScaled(forward[t + 1], forward[t][i] * density[t][i], transitions[i], N);
      }
      logLikelihood += Math.log(Vectors.normalize(forward[t + 1]));
    }
    for (int t = gaps.length - 1; t >= 0; t--) {
      for (int i = 0; i < N; i++) {
        backward[t][i] = density[t][i] * Vectors.dot(transitions[i], backward[t + 1]);
      }
      Vectors.normalize(backward[t]);
    }
    double[][] changes = new double[N][N];
    double[] time = new double[N];
    for (int t = 0; t < gaps.length; t++) {
      double[] joint = new double[N * N];
      for (int at = 0; at < joint.length; at++) {
        joint[at] =
            forward[t][at / N]
                * density[t][at / N]
                * transitions[at / N][at % N]
                * backward[t + 1][at % N];
      }
      Vectors.normalize(joint);
      for (int at = 0; at < joint.length; at++) {
        changes[at / N][at % N] += joint[at];
        time[at / N] += joint[at] * gaps[t];
      }
    }
    for (int i = 0; i < N; i++) {
      rates[i] = ORDERS[i] * Vectors.normalize(changes[i]) / time[i];
      transitions[i] = changes[i];
    }
    return logLikelihood;
  }
}
