package io.queuecast.horizon.slotted;

import io.queuecast.numerics.MarkovChains;
import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * For every state of a {@link SlotKernel}, E[Aᵏ; L ≥ g] over a period, for k = 0, 1, 2: L is the
 * cells of packets lost and A the packets counted. It works backwards from the period's end, one
 * tick at a time. Nothing is subtracted, so small probabilities keep their relative accuracy.
 *
 * <p>Moves that leave the clock where it is make a tick's values depend on themselves. They are
 * summed in one go by the fundamental matrix, so the cost does not grow with the slots in a tick.
 */
final class LossTails {
  /** A state's three moments lie side by side, at {@code MOMENTS × state + k}. */
  static final int MOMENTS = 3;

  private final SlotKernel kernel;
  private final boolean countsPackets;
  private final int columns;

  /** Values just before a change of phase, by ticks left (in a ring) and cells. */
  private final double[][][] ahead;

  private final double[][] sources;
  private final double[] zero;
  private final double[] one;
  private final Map<Double, double[]> partly = new HashMap<>();

  /**
   * The moves that lead back into the same tick and cells, and their transposed fundamental matrix.
   */
  private static final class Standing {
    final int[][] movesByState;
    final double[][] visits;

    Standing(SlotKernel kernel, IntPredicate kinds) {
      movesByState =
          IntStream.range(0, kernel.states)
              .mapToObj(
                  state ->
                      IntStream.range(kernel.first[state], kernel.first[state + 1])
                          .filter(move -> kinds.test(kernel.kind[move]))
                          .toArray())
              .toArray(int[][]::new);
      visits =
          Vectors.transpose(
              MarkovChains.visits(kernel.matrix(kinds), kernel.probabilities(kinds.negate())));
    }
  }

  /** For g = 0 and for g above 0; null if every move ticks. */
  private final @Nullable Standing standingAny;

  private final @Nullable Standing standingLossless;

  private LossTails(SlotKernel kernel, boolean countsPackets) {
    this.kernel = kernel;
    this.countsPackets = countsPackets;
    columns = kernel.lossCells + 1;
    zero = certain(0);
    one = certain(1);
    ahead = new double[kernel.longestTicks + 1][columns][MOMENTS * kernel.states];
    ahead[0][0] = certain(1);
    sources = new double[ahead.length * columns][];
    boolean stands = Vectors.sum(kernel.probabilities(kind -> kind < columns)) > 0;
    standingAny = stands && countsPackets ? new Standing(kernel, kind -> kind < columns) : null;
    standingLossless = stands ? new Standing(kernel, kind -> kind == 0) : null;
  }

  /**
   * The tails for each g.
   *
   * @param countsPackets whether the moments above k = 0 are wanted
   */
  static double[][] over(
      int ticks, SlotKernel kernel, boolean countsPackets, Runnable deadlineCheck) {
    if (countsPackets
        && ticks > 0
        && kernel.longestTicks == 1
        && Vectors.sum(kernel.probabilities(kind -> kind <= kernel.lossCells)) == 0) {
      return SteppedTails.over(ticks, kernel, deadlineCheck);
    }
    LossTails tails = new LossTails(kernel, countsPackets);
    double[][] values = new double[tails.columns][MOMENTS * kernel.states];
    for (int left = 1; left <= ticks; left++) {
      deadlineCheck.run();
      for (int g = 0; g < tails.columns; g++) {
        tails.solve(left, g, values[g]);
      }
    }
    return values;
  }

  private void solve(int left, int g, double[] value) {
    double[] mixed = ahead[left % ahead.length][g];
    if (g == 0 && !countsPackets) {
      System.arraycopy(one, 0, mixed, 0, mixed.length);
      return;
    }
    findSources(left, g);
    Standing standing = g == 0 ? standingAny : standingLossless;
    if (standing == null) {
      sumMoves(value);
      kernel.beforePhaseChange(value, mixed);
      return;
    }
    // Each moment needs the lower ones. Its own stays 0 until the fundamental matrix supplies it.
    Arrays.fill(mixed, 0);
    Arrays.fill(value, 0);
    double[] sums = new double[value.length];
    double[] moment = new double[kernel.states];
    sumMoves(sums);
    for (int k = 0; k < (countsPackets ? MOMENTS : 1); k++) {
      for (int state = 0; state < moment.length; state++) {
        moment[state] =
            sums[MOMENTS * state + k]
                + (k == 0 ? 0 : fromLower(k, standing.movesByState[state], mixed));
      }
      double[] solved = Vectors.times(moment, standing.visits);
      for (int state = 0; state < moment.length; state++) {
        value[MOMENTS * state + k] = solved[state];
      }
      kernel.beforePhaseChange(value, mixed);
    }
  }

  /** Points each kind of move at the values that it leads to. */
  private void findSources(int left, int g) {
    for (int ticks = 0; ticks < ahead.length; ticks++) {
      if (ticks <= left) {
        double[][] after = ahead[(left - ticks) % ahead.length];
        for (int lost = 0; lost < columns; lost++) {
          sources[ticks * columns + lost] = after[Math.max(0, g - lost)];
        }
      } else {
        // A block that ends inside a move takes it whole or not at all, keeping its mean length.
        Arrays.fill(sources, ticks * columns, ticks * columns + g, zero);
        Arrays.fill(
            sources,
            ticks * columns + g,
            (ticks + 1) * columns,
            partly.computeIfAbsent((double) left / ticks, this::certain));
      }
    }
  }

  /** The moments of a + A, where a is one slot's packets and A those of the rest. */
  private void sumMoves(double[] sums) {
    int[] first = kernel.first;
    int[] kind = kernel.kind;
    int[] target = kernel.target;
    double[] p = kernel.weight[0];
    double[] pa = kernel.weight[1];
    double[] paa = kernel.weight[2];
    for (int state = 0; !countsPackets && state < kernel.states; state++) {
      double mass = 0;
      for (int move = first[state]; move < first[state + 1]; move++) {
        mass += p[move] * sources[kind[move]][MOMENTS * target[move]];
      }
      sums[MOMENTS * state] = mass;
    }
    for (int state = 0; countsPackets && state < kernel.states; state++) {
      double mass = 0;
      double mean = 0;
      double square = 0;
      for (int move = first[state]; move < first[state + 1]; move++) {
        double[] rest = sources[kind[move]];
        int at = MOMENTS * target[move];
        mass += p[move] * rest[at];
        mean += p[move] * rest[at + 1] + pa[move] * rest[at];
        square += p[move] * rest[at + 2] + 2 * pa[move] * rest[at + 1] + paa[move] * rest[at];
      }
      sums[MOMENTS * state] = mass;
      sums[MOMENTS * state + 1] = mean;
      sums[MOMENTS * state + 2] = square;
    }
  }

  /**
   * What these moves add to moment 1 or 2 from the lower moments, while it and any higher are 0.
   */
  private double fromLower(int k, int[] moves, double[] rest) {
    double[] pa = kernel.weight[1];
    double[] highest = kernel.weight[k];
    double sum = 0;
    for (int move : moves) {
      int at = MOMENTS * kernel.target[move];
      sum += highest[move] * rest[at] + 2 * pa[move] * rest[at + 1];
    }
    return sum;
  }

  /** The same probability in every state, with no packets counted. */
  private double[] certain(double probability) {
    double[] values = new double[MOMENTS * kernel.states];
    for (int at = 0; at < values.length; at += MOMENTS) {
      values[at] = probability;
    }
    return values;
  }
}
