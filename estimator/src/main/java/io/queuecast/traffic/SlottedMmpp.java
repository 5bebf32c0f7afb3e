package io.queuecast.traffic;

import io.queuecast.numerics.MarkovChains;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;

/**
 * A Markov-modulated Poisson process whose phase changes only between slots: within a slot,
 * arrivals are Poisson at the phase's rate. This is the model that counts per slot identify.
 */
public final class SlottedMmpp {
  private final double slotSeconds;
  private final double[][] transitions;
  private final double[] rates;

  /**
   * Builds the model.
   *
   * @param transitions the probabilities of the next slot's phase, a row for each present phase
   * @param rates arrivals a second in each phase
   */
  public SlottedMmpp(double slotSeconds, double[][] transitions, double[] rates) {
    this.slotSeconds = Require.positive("the slot", slotSeconds);
    this.transitions = Vectors.copy(transitions);
    this.rates = rates.clone();
    Require.that(
        rates.length > 0 && transitions.length == rates.length,
        "%d rates need as many rows of transitions, not %d",
        rates.length,
        transitions.length);
    for (int i = 0; i < rates.length; i++) {
      Require.notNegative("a rate", rates[i]);
      Require.that(
          transitions[i].length == rates.length && Math.abs(Vectors.sum(transitions[i]) - 1) < 1e-9,
          "row %d of the transitions must be %d probabilities that sum to 1",
          i + 1,
          rates.length);
      for (double p : transitions[i]) {
        Require.notNegative("a transition probability", p);
      }
    }
  }

  public int phases() {
    return rates.length;
  }

  public double slotSeconds() {
    return slotSeconds;
  }

  public double[][] transitions() {
    return Vectors.copy(transitions);
  }

  /** Arrivals a second in each phase. */
  public double[] rates() {
    return rates.clone();
  }

  /** The long-run share of time in each phase. */
  public double[] stationary() {
    return MarkovChains.stationary(transitions);
  }
}
