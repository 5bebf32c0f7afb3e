package io.queuecast.traffic.phased;

import io.queuecast.numerics.MarkovChains;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.simple.SimpleMatrix;

/**
 * A Markov chain in continuous time, with its long-run law. It never changes, and its arrays are
 * shared.
 */
public final class Phases {
  /**
   * The future is summed with a discount of this share of the chain's rate of change, which leaves
   * nothing out that shows.
   */
  private static final double FAINT = 1e-9;

  /** No chain is slowed to less than this share of its speed. */
  private static final double SLOWEST = 0.25;

  /** The rates between phases. The diagonal is not read. */
  public final double[][] rates;

  public final double[] law;

  public Phases(double[][] rates, double[] law) {
    this.rates = rates;
    this.law = law;
  }

  public int size() {
    return law.length;
  }

  public double mean(double[] figure) {
    return Vectors.dot(law, figure);
  }

  /** This and an independent chain, whose phase varies fastest. */
  Phases beside(Phases other) {
    int theirs = other.size();
    double[][] both = new double[size() * theirs][size() * theirs];
    double[] joint = new double[both.length];
    for (int state = 0; state < both.length; state++) {
      int mine = state / theirs;
      joint[state] = law[mine] * other.law[state % theirs];
      System.arraycopy(other.rates[state % theirs], 0, both[state], mine * theirs, theirs);
      for (int to = 0; to < size(); to++) {
        both[state][to * theirs + state % theirs] = rates[mine][to];
      }
    }
    return new Phases(both, joint);
  }

  /** The same chain with every rate multiplied. */
  public Phases faster(double factor) {
    double[][] scaled = Vectors.copy(rates);
    Arrays.stream(scaled).forEach(row -> Vectors.scale(row, factor));
    return new Phases(scaled, law);
  }

  /** The rate at which a phase is left. */
  double exit(int from) {
    return IntStream.range(0, size())
        .filter(to -> to != from)
        .mapToDouble(to -> rates[from][to])
        .sum();
  }

  /** The changes of phase a second. */
  double changes() {
    return mean(IntStream.range(0, size()).mapToDouble(this::exit).toArray());
  }

  /** The variance of a figure at one instant. */
  double variance(double[] figure) {
    double[] own = centred(figure);
    return mean(own, own);
  }

  /**
   * A chain with merged states forgets too fast. At this share of its speed, a figure has the
   * long-run variance that it had before.
   */
  public double speedFor(double variance, double[] figure) {
    return variance > 0 ? Math.max(SLOWEST, Math.min(1, longRunVariance(figure) / variance)) : 1;
  }

  /**
   * Takes a figure to its integral from each phase on, less that of its mean, discounted at this
   * rate.
   */
  public UnaryOperator<double[]> ahead(double discount) {
    double[] exits = new double[size()];
    Arrays.fill(exits, Math.max(discount, FAINT * Math.max(FAINT, changes())));
    double[][] times = Vectors.transpose(MarkovChains.visits(rates, exits));
    return figure -> centred(Vectors.times(centred(figure), times));
  }

  double[] centred(double[] figure) {
    double mean = mean(figure);
    return Arrays.stream(figure).map(own -> own - mean).toArray();
  }

  /** The mean product of two figures. */
  public double mean(double[] one, double[] other) {
    return IntStream.range(0, size()).mapToDouble(j -> law[j] * one[j] * other[j]).sum();
  }

  /** The variance a second of a figure's integral over a long time. */
  public double longRunVariance(double[] figure) {
    return Math.max(0, 2 * mean(centred(figure), ahead(0).apply(figure)));
  }

  /** The law of the phase after a time, by the phase before it. */
  public double[][] after(double seconds) {
    return Matrices.transitions(
            Matrices.balanced(new SimpleMatrix(rates), new double[size()]), seconds)
        .toArray2();
  }

  /**
   * Holding a phase for a whole slot adds variance. It is taken out again if each phase keeps only
   * this share of its distance from the mean.
   *
   * @param transitions as {@link #after} gives them for the slot
   */
  public double heldShare(double[][] transitions, double slotSeconds, double[] figure) {
    double onSlots =
        slotSeconds * (new Phases(transitions, law).longRunVariance(figure) - variance(figure));
    return onSlots > 0 ? Math.min(1, Math.sqrt(longRunVariance(figure) / onSlots)) : 1;
  }
}
