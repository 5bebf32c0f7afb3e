package io.queuecast.queue.workload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.numerics.MarkovChains;
import io.queuecast.traffic.phased.Phases;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WorkloadChainTest {
  /** Brute force solves Poisson's equation on the whole generator. */
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5})
  void theLongRunVarianceIsThatOfTheWholeGenerator(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int size = 1 + seed % 4;
    double[][] rates =
        IntStream.range(0, size)
            .mapToObj(j -> random.doubles(size, 1, 50).toArray())
            .toArray(double[][]::new);
    List<WorkloadChain.Phase> phases =
        random
            .doubles(size, 0.2, 1.4)
            .mapToObj(
                load ->
                    new WorkloadChain.Phase(
                        load, 1, 2 * (1 - load) / (load * 1e-3), random.nextDouble(0.01, 0.04)))
            .toList();
    WorkloadChain chain =
        WorkloadChain.solve(new Phases(rates, MarkovChains.stationary(rates)), phases, 1e-3, 16);
    double[][] figure =
        IntStream.range(0, chain.levels.length)
            .mapToObj(i -> random.doubles(size).toArray())
            .toArray(double[][]::new);

    int states = chain.levels.length * size;
    SimpleMatrix generator = new SimpleMatrix(states, states);
    SimpleMatrix law = new SimpleMatrix(1, states);
    SimpleMatrix values = new SimpleMatrix(states, 1);
    for (int from = 0; from < states; from++) {
      int i = from / size;
      int j = from % size;
      for (int to = 0; to < states; to++) {
        double rate =
            to == from
                ? 0
                : to / size == i
                    ? rates[j][to % size]
                    : to == from + size ? chain.up[i][j] : to == from - size ? chain.down[i][j] : 0;
        generator.set(from, to, generator.get(from, to) + rate);
        generator.set(from, from, generator.get(from, from) - rate);
      }
      law.set(from, chain.law[i][j]);
      values.set(from, figure[i][j]);
    }
    SimpleMatrix centred = values.minus(law.dot(values));
    SimpleMatrix gains = SimpleMatrix.ones(states, 1).mult(law).minus(generator).solve(centred);

    assertThat(chain.longRunVariance(figure))
        .isCloseTo(2 * law.dot(centred.elementMult(gains)), withinPercentage(1e-3));
  }
}
