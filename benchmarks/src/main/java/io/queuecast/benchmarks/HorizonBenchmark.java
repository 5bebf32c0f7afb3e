package io.queuecast.benchmarks;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.continuous.ContinuousQueue;
import io.queuecast.horizon.transform.TransformSolver;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Service;
import io.queuecast.queue.solver.ServiceLaw;
import io.queuecast.traffic.MarkovArrivals;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** An interval's violation probability on an 8-phase MMPP/M/1/K queue, from stationarity. */
public class HorizonBenchmark {
  private static final int PHASES = 8;

  /** A buffer, and the arrivals in an interval. */
  @State(Scope.Benchmark)
  public static class Size {
    @Param({"50/100000", "1000/100", "1000/100000", "1000/1000000", "5000/100000"})
    public String size;

    double solve(double threshold) {
      int slash = size.indexOf('/');
      MarkovArrivals traffic = traffic();
      Period interval =
          new Period.Interval(
              (long) (1e9 * Double.parseDouble(size.substring(slash + 1)) / traffic.rate()));
      Service service = new Service.Erlang(1, 1);
      ContinuousQueue queue =
          new ContinuousQueue(
              traffic.marked(0),
              stream -> true,
              service,
              ServiceLaw.of(service, 1),
              Integer.parseInt(size.substring(0, slash)));
      return new TransformSolver(queue, Criterion.loss(interval, threshold))
          .from(Start.STATIONARY)
          .probability();
    }
  }

  /** Loads from 0.2 to 1.25, each phase lasting a few thousand services. */
  private static MarkovArrivals traffic() {
    double[][] generator = new double[PHASES][PHASES];
    for (int i = 0; i < PHASES; i++) {
      Arrays.fill(generator[i], 5e-5);
      generator[i][i] = -5e-5 * (PHASES - 1);
    }
    return MarkovArrivals.mmpp(
        IntStream.range(0, PHASES).mapToDouble(i -> 0.2 + 0.15 * i).toArray(), generator);
  }

  @Benchmark
  public double anyLoss(Size size) {
    return size.solve(0);
  }

  @Benchmark
  public double shareLost(Size size) {
    return size.solve(0.01);
  }

  /**
   * The baseline: one pass over the chain for each tick expected, at 1000 packets and 100000
   * arrivals.
   */
  @Benchmark
  public double uniformised() {
    MarkovArrivals traffic = traffic();
    double[][] d0 = traffic.d(0);
    double[][] d1 = traffic.d(1);
    int states = 1001 * PHASES;
    double clock = 1 - d0[PHASES - 1][PHASES - 1];
    double[] law = new double[states];
    double[] next = new double[states];
    Arrays.fill(law, 1.0 / states);
    for (int tick = 0; tick < clock * 100_000 / traffic.rate(); tick++) {
      for (int state = 0; state < states; state++) {
        int phase = state % PHASES;
        double inflow = law[state] * (state < PHASES ? clock : clock - 1);
        for (int from = 0; from < PHASES; from++) {
          inflow += law[state - phase + from] * d0[from][phase];
        }
        inflow += state >= PHASES ? law[state - PHASES] * d1[phase][phase] : 0;
        next[state] = (inflow + (state + PHASES < states ? law[state + PHASES] : 0)) / clock;
      }
      double[] swapped = law;
      law = next;
      next = swapped;
    }
    return 1 - Vectors.sum(law);
  }
}
