package io.queuecast.fit;

import io.queuecast.numerics.Vectors;
import java.util.Arrays;

/** Follows the phase through the step after a fit, slot by slot. Not thread-safe. */
public final class PhaseFilter {
  private final double[][] transitions;
  private final double[] means;
  private final double[] logMeans;
  private final double[] likelihood;
  private final double quantumBytes;
  private double[] law;
  private int slot;

  public PhaseFilter(FittedTraffic traffic) {
    transitions = traffic.quanta().transitions();
    means = traffic.quanta().rates();
    Vectors.scale(means, traffic.quanta().slotSeconds());
    logMeans = ForwardBackward.logs(means);
    likelihood = new double[means.length];
    quantumBytes = traffic.quantumBytes();
    law = traffic.nextPhase();
  }

  /** The law of a slot's phase, given only the slots before it. Slots must be asked in order. */
  public double[] before(int target, SlotCounts counts) {
    for (; slot < target; slot++) {
      double count = counts.columns[SlotCounts.BYTES][slot] / quantumBytes;
      ForwardBackward.likelihoods(count, means, logMeans, likelihood, 0);
      Arrays.setAll(likelihood, i -> likelihood[i] * law[i]);
      law = Vectors.times(likelihood, transitions);
      Vectors.normalize(law);
    }
    return law.clone();
  }
}
