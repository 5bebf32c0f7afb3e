package io.queuecast.traffic.phased;

import io.queuecast.numerics.Vectors;
import io.queuecast.numerics.Ward;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Merges a chain's phases by Ward's method, on some figures as they are now and as they are
 * expected to be. Every figure keeps its mean, and the first its long-run variance. The cost is
 * cubic in the phases given.
 */
public final class Lumping {
  /** Phases rarer than this are treated as this rare, so that unreachable ones still have rates. */
  private static final double LEAST_WEIGHT = 1e-100;

  /** Merged phases forget too fast, and are slowed, but never to less than this. */
  private static final double SLOWEST = 0.25;

  private final int[] cluster;

  /** Each phase's share of its cluster. */
  private final double[] shares;

  private final Phases merged;

  /** The figures must be on one scale. With no more phases than asked for, nothing is merged. */
  public Lumping(Phases phases, List<double[]> figures, int most) {
    double[] weights = Arrays.stream(phases.law).map(p -> Math.max(p, LEAST_WEIGHT)).toArray();
    if (phases.size() <= most) {
      cluster = IntStream.range(0, weights.length).toArray();
      shares = Arrays.stream(weights).map(any -> 1).toArray();
      merged = phases;
      return;
    }
    double[] first = phases.centred(figures.get(0));
    double variance = phases.longRunVariance(first);
    List<double[]> features = new ArrayList<>(figures);
    if (variance > 0) {
      double memory = variance / (2 * phases.mean(first, first));
      UnaryOperator<double[]> ahead = phases.ahead(1 / memory);
      for (double[] figure : figures) {
        features.add(ahead.apply(figure));
        Vectors.scale(features.get(features.size() - 1), 2 / memory);
      }
    }
    // Square roots give rare phases, which are the ones that cause loss, more than their due.
    cluster =
        Ward.cluster(
            Vectors.transpose(features.toArray(double[][]::new)),
            Arrays.stream(weights).map(Math::sqrt).toArray(),
            most);
    double[] mass = new double[most];
    for (int i = 0; i < weights.length; i++) {
      mass[cluster[i]] += weights[i];
    }
    shares =
        IntStream.range(0, weights.length)
            .mapToDouble(i -> weights[i] / mass[cluster[i]])
            .toArray();
    double[][] rates = new double[most][most];
    for (int i = 0; i < weights.length; i++) {
      for (int j = 0; j < weights.length; j++) {
        rates[cluster[i]][cluster[j]] +=
            cluster[i] == cluster[j] ? 0 : shares[i] * phases.rates[i][j];
      }
    }
    Phases lumped = new Phases(rates, mass);
    merged =
        variance > 0
            ? lumped.faster(
                Math.max(
                    SLOWEST, Math.min(1, lumped.longRunVariance(average(first, most)) / variance)))
            : lumped;
  }

  public Phases phases() {
    return merged;
  }

  /** A figure in the merged phases. */
  public double[] average(double[] figure) {
    return average(figure, merged.size());
  }

  private double[] average(double[] figure, int size) {
    double[] means = new double[size];
    for (int i = 0; i < cluster.length; i++) {
      means[cluster[i]] += shares[i] * figure[i];
    }
    return means;
  }

  List<Rates> average(List<Rates> rates) {
    List<Rates> means = new ArrayList<>(Collections.nCopies(merged.size(), Rates.NONE));
    for (int i = 0; i < cluster.length; i++) {
      means.set(cluster[i], means.get(cluster[i]).plus(shares[i], rates.get(i)));
    }
    return means;
  }
}
