package io.queuecast.fit;

import io.queuecast.numerics.MarkovChains;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * The E step of Baum and Welch's algorithm for a hidden Markov chain with Poisson counts, at a cost
 * of O(slots × phases²). A count is a slot's bytes in quanta, and need not be whole.
 */
final class ForwardBackward {
  /** Keeps a slot that no phase explains from zeroing the filter. */
  private static final double LEAST_LIKELIHOOD = 1e-100;

  /** The statistics of each step. */
  final List<PhaseSums> sums = new ArrayList<>();

  /** The law of the last slot's phase. */
  final double[] filtered;

  /** The log-likelihood of the counts, less the terms that no parameter changes. */
  double logLikelihood;

  private final int m;
  private final double[][] transitions;
  private final double[] forward;
  private final double[] likelihood;

  /**
   * Runs both passes over consecutive steps.
   *
   * @param means the quanta expected in a slot of each phase
   */
  ForwardBackward(
      List<SlotCounts> steps, double quantumBytes, double[][] transitions, double[] means) {
    this.m = means.length;
    this.transitions = transitions;
    int slots = steps.stream().mapToInt(SlotCounts::slots).sum();
    forward = new double[slots * m];
    likelihood = new double[slots * m];
    emit(steps, quantumBytes, means);
    forward(slots);
    filtered = Arrays.copyOfRange(forward, (slots - 1) * m, slots * m);
    backward(steps, slots);
  }

  private void emit(List<SlotCounts> steps, double quantumBytes, double[] means) {
    double[] logMeans = logs(means);
    int at = 0;
    for (SlotCounts step : steps) {
      for (double bytes : step.columns[SlotCounts.BYTES]) {
        logLikelihood += likelihoods(bytes / quantumBytes, means, logMeans, likelihood, at);
        at += m;
      }
    }
  }

  static double[] logs(double[] means) {
    return Arrays.stream(means).map(mean -> Math.log(Math.max(mean, 1e-9))).toArray();
  }

  /** Writes each phase's likelihood of a count over the best one's, and returns the best's log. */
  static double likelihoods(
      double count, double[] means, double[] logMeans, double[] into, int at) {
    double best = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < means.length; i++) {
      into[at + i] = count * logMeans[i] - means[i];
      best = Math.max(best, into[at + i]);
    }
    for (int i = 0; i < means.length; i++) {
      into[at + i] = Math.exp(into[at + i] - best) + LEAST_LIKELIHOOD;
    }
    return best;
  }

  /** Filters, and scales each slot's likelihoods so that the filter sums to 1. */
  private void forward(int slots) {
    double[] predicted = MarkovChains.stationary(transitions);
    for (int at = 0; at < slots * m; at += m) {
      double total = 0;
      for (int i = 0; i < m; i++) {
        total += predicted[i] * likelihood[at + i];
      }
      logLikelihood += Math.log(total);
      double scale = 1 / total;
      for (int i = 0; i < m; i++) {
        likelihood[at + i] *= scale;
        forward[at + i] = predicted[i] * likelihood[at + i];
        predicted[i] = 0;
      }
      for (int i = 0; i < m; i++) {
        double p = forward[at + i];
        double[] row = transitions[i];
        for (int j = 0; j < m; j++) {
          predicted[j] += p * row[j];
        }
      }
    }
  }

  private void backward(List<SlotCounts> steps, int slots) {
    double[] future = new double[m];
    double[] onward = new double[m];
    Arrays.fill(future, 1);
    int at = slots * m;
    for (int s = steps.size() - 1; s >= 0; s--) {
      double[][] columns = steps.get(s).columns;
      PhaseSums step = new PhaseSums(m, columns.length);
      for (int slot = steps.get(s).slots() - 1; slot >= 0; slot--) {
        at -= m;
        for (int i = 0; i < m; i++) {
          double p = forward[at + i] * future[i];
          step.slots[i] += p;
          for (int c = 0; c < columns.length; c++) {
            step.totals[c][i] += p * columns[c][slot];
          }
          onward[i] = likelihood[at + i] * future[i];
        }
        for (int i = 0; at > 0 && i < m; i++) {
          double before = forward[at - m + i];
          double[] row = transitions[i];
          double[] changes = step.changes[i];
          double total = 0;
          for (int j = 0; j < m; j++) {
            double p = row[j] * onward[j];
            changes[j] += before * p;
            total += p;
          }
          future[i] = total;
        }
      }
      sums.add(step);
    }
    Collections.reverse(sums);
  }
}
