package io.queuecast.fit.hmm;

import io.queuecast.numerics.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** The E step of Baum and Welch's algorithm, at a cost of O(slots × phases²). */
final class ForwardBackward {
  /** Slots often hold the same work as some recent one, so their likelihoods are remembered. */
  private static final int REMEMBERED = 256;

  /** The statistics of each step. */
  final List<PhaseSums> sums = new ArrayList<>();

  /** The law of the last slot's phase. */
  final double[] filtered;

  /** The log-likelihood of the slots, less the terms that no parameter changes. */
  double logLikelihood;

  private final int m;
  private final double[][] transitions;
  private final double[] forward;

  /** Each slot's likelihoods, scaled so that its filter sums to 1. */
  private final double[] likelihood;

  /**
   * Runs both passes over consecutive steps, which hold at least one slot in all, from a law of the
   * first slot's phase.
   */
  ForwardBackward(List<SlotCounts> steps, HiddenChain chain, double[] start) {
    m = chain.phases;
    transitions = chain.transitions;
    int slots = steps.stream().mapToInt(SlotCounts::slots).sum();
    forward = new double[slots * m];
    likelihood = new double[slots * m];
    forward(steps, chain, start.clone());
    filtered = Arrays.copyOfRange(forward, (slots - 1) * m, slots * m);
    backward(steps, slots);
  }

  private void forward(List<SlotCounts> steps, HiddenChain chain, double[] predicted) {
    double[] keys = new double[REMEMBERED];
    Arrays.fill(keys, -1);
    double[][] known = new double[REMEMBERED][];
    double[] columns =
        Arrays.stream(Vectors.transpose(transitions)).flatMapToDouble(Arrays::stream).toArray();

    double product = 1;
    int at = 0;
    for (SlotCounts step : steps) {
      for (double work : step.columns[SlotCounts.WORK]) {
        int key = (((int) work) * 0x9E3779B9) >>> 24;
        known[key] = known[key] == null ? new double[m + 1] : known[key];
        double[] own = known[key];
        if (keys[key] != work) {
          keys[key] = work;
          own[m] = chain.likelihoods(work, own);
        }
        double total = 0;
        for (int i = 0; i < m; i++) {
          total += predicted[i] * own[i];
        }
        double scale = 1 / total;
        for (int i = 0; i < m; i++) {
          likelihood[at + i] = own[i] * scale;
          forward[at + i] = predicted[i] * own[i] * scale;
        }
        for (int j = 0; j < m; j++) {
          predicted[j] = dot(forward, at, columns, j * m);
        }
        product *= total;
        logLikelihood += own[m];
        if (product < 1e-100) {
          logLikelihood += Math.log(product);
          product = 1;
        }
        at += m;
      }
    }
    logLikelihood += Math.log(product);
  }

  private double dot(double[] x, int xAt, double[] y, int yAt) {
    if (m == 8) { // Busy links all have this many, and so short a loop costs more than its sums.
      return x[xAt] * y[yAt]
          + x[xAt + 1] * y[yAt + 1]
          + x[xAt + 2] * y[yAt + 2]
          + x[xAt + 3] * y[yAt + 3]
          + x[xAt + 4] * y[yAt + 4]
          + x[xAt + 5] * y[yAt + 5]
          + x[xAt + 6] * y[yAt + 6]
          + x[xAt + 7] * y[yAt + 7];
    }
    double sum = 0;
    for (int i = 0; i < m; i++) {
      sum += x[xAt + i] * y[yAt + i];
    }
    return sum;
  }

  private void backward(List<SlotCounts> steps, int slots) {
    double[] future = new double[m];
    double[] onward = new double[m];
    double[] posterior = new double[m];
    double[] rows = Arrays.stream(transitions).flatMapToDouble(Arrays::stream).toArray();
    Arrays.fill(future, 1);
    int at = slots * m;
    for (int s = steps.size() - 1; s >= 0; s--) {
      double[][] columns = steps.get(s).columns;
      PhaseSums step = new PhaseSums(m, columns.length);
      for (int slot = steps.get(s).slots() - 1; slot >= 0; slot--) {
        at -= m;
        double work = columns[SlotCounts.WORK][slot];
        for (int i = 0; i < m; i++) {
          posterior[i] = forward[at + i] * future[i];
          onward[i] = likelihood[at + i] * future[i];
          step.slots[i] += posterior[i];
          step.workSquared[i] += posterior[i] * work * work;
        }
        for (int c = 0; work > 0 && c < columns.length; c++) {
          Vectors.addScaled(step.totals[c], columns[c][slot], posterior, m);
        }
        for (int i = 0; at > 0 && i < m; i++) {
          double before = forward[at - m + i];
          Vectors.addScaled(step.changes[i], before < 1e-30 ? 0 : before, onward, m);
          future[i] = dot(rows, i * m, onward, 0);
        }
      }
      for (int k = 0; k < m * m; k++) {
        step.changes[k / m][k % m] *= rows[k];
      }
      sums.add(step);
    }
    Collections.reverse(sums);
  }
}
