package io.queuecast.horizon;

import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Service;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import org.apache.commons.math3.distribution.PoissonDistribution;

/**
 * The two approximations of Nagarajan, Kurose and Towsley (1992) for an M/G/1/K queue, for
 * comparison only. Both ignore that many arrivals in an interval mean a fuller queue, and can put
 * the chance of a loss 8 times too low. {@link IntervalAverages} has the exact values.
 */
public enum PaperApproximation {
  /** Averages the result for n packets over the Poisson law of n (eq. 11). */
  APPROX1,
  /** Takes n to be the whole part of its mean (eq. 13). */
  APPROX2;

  /** The chance of no loss, and the customer averages, given at least one arrival. */
  public record Result(
      double noLoss, IntervalAverages.Moments loss, IntervalAverages.Moments numberFound) {}

  /**
   * Approximates an interval.
   *
   * @param service exponential, Erlang or deterministic
   * @param backlog the packets at time 0, the first just beginning its service
   */
  public Result solve(double rate, Service service, int capacity, int backlog, double seconds) {
    Require.that(
        service instanceof Service.Erlang || service instanceof Service.Deterministic,
        "the paper covers Erlang and deterministic service");
    Require.that(backlog >= 0 && backlog <= capacity, "the backlog must be from 0 to the capacity");
    int stages = service instanceof Service.Erlang erlang ? erlang.stages() : 1;
    double load = rate * service.meanSeconds(1);
    // The chance that at least i stages are served between two arrivals: from a fresh service (eqs
    // 73 and 79), and from one under way, whose fixed time is taken to have a uniform part left.
    double each = service.isFixed() ? Math.exp(-load) : stages / (stages + load);
    IntToDoubleFunction fresh = i -> Math.pow(each, i);
    IntToDoubleFunction underWay =
        service.isFixed() ? i -> i == 0 ? 1 : Math.pow(each, i - 1) * (1 - each) / load : fresh;
    int top = capacity * stages;
    IntUnaryOperator packets = work -> (work + stages - 1) / stages;
    double[][] step = new double[top + 1][];
    Arrays.setAll(
        step,
        work ->
            served(
                packets.applyAsInt(work) == capacity ? work : work + stages,
                top,
                work == 0 ? fresh : underWay));
    double[] first = served(backlog * stages, top, fresh);
    double mean = rate * seconds;
    double[] weights = new double[(int) (mean + 9 * Math.sqrt(mean) + 20)];
    PoissonDistribution counts = new PoissonDistribution(null, mean, 1e-12, 1);
    Arrays.setAll(
        weights,
        n ->
            n == 0
                ? 0
                : this == APPROX1
                    ? counts.probability(n)
                    : n == Math.max(1, (int) (mean + 1e-9)) ? 1 : 0);
    Vectors.normalize(weights);
    double[] loss =
        averages(first, step, weights, work -> packets.applyAsInt(work) == capacity ? 1 : 0);
    double[] number = averages(first, step, weights, packets::applyAsInt);
    return new Result(
        loss[0],
        new IntervalAverages.Moments(loss[1], loss[2] - loss[1] * loss[1]),
        new IntervalAverages.Moments(number[1], number[2] - number[1] * number[1]));
  }

  /** The law of the work that the next arrival finds. */
  private static double[] served(int work, int top, IntToDoubleFunction atLeast) {
    double[] law = new double[top + 1];
    for (int i = 0; i <= work; i++) {
      law[work - i] = atLeast.applyAsDouble(i) - (i < work ? atLeast.applyAsDouble(i + 1) : 0);
    }
    return law;
  }

  /** The chance that the average is 0, and its first two moments. */
  private static double[] averages(
      double[] first, double[][] step, double[] weights, IntToDoubleFunction reward) {
    double[][] carried = {
      first.clone(), new double[first.length], new double[first.length], first.clone()
    };
    double[] result = new double[3];
    for (int n = 1; n < weights.length; n++) {
      for (int work = 0; work < first.length; work++) {
        double r = reward.applyAsDouble(work);
        carried[0][work] *= r == 0 ? 1 : 0;
        carried[2][work] += r * (2 * carried[1][work] + r * carried[3][work]);
        carried[1][work] += r * carried[3][work];
      }
      for (int k = 0; k < result.length; k++) {
        result[k] += weights[n] * Vectors.sum(carried[k]) / Math.pow(n, k);
      }
      Arrays.setAll(carried, k -> Vectors.times(carried[k], step));
    }
    return result;
  }
}
