package io.queuecast.fit;

import io.queuecast.numerics.Vectors;
import io.queuecast.traffic.SlottedMmpp;

/**
 * The traffic offered to a link, as fitted to a window.
 *
 * <p>Packets of mixed sizes are modelled as equal <em>quanta</em> of E[size²] / E[size] bytes, the
 * size at which Poisson arrivals give the same mean and variance of work.
 */
public final class FittedTraffic {
  private final SlottedMmpp quanta;
  private final double quantumBytes;
  private final double[] nextPhase;
  private final PhaseSums sums;

  FittedTraffic(SlottedMmpp quanta, double quantumBytes, double[] nextPhase, PhaseSums sums) {
    this.quanta = quanta;
    this.quantumBytes = quantumBytes;
    this.nextPhase = nextPhase;
    this.sums = sums;
  }

  /** When quanta arrive. */
  public SlottedMmpp quanta() {
    return quanta;
  }

  public double quantumBytes() {
    return quantumBytes;
  }

  /** The law of the phase in the slot after the window, given all of the window. */
  public double[] nextPhase() {
    return nextPhase.clone();
  }

  /** The mean size of a packet in a phase. */
  public double packetBytes(int phase) {
    return ratio(SlotCounts.BYTES, SlotCounts.PACKETS, phase);
  }

  /** The share of a phase's packets that belong to a followed stream. */
  public double share(int stream, int phase) {
    return Math.min(1, ratio(SlotCounts.FIRST_STREAM + stream, SlotCounts.PACKETS, phase));
  }

  /** A ratio within a phase; a phase that has hardly seen a packet takes the window's. */
  private double ratio(int above, int below, int phase) {
    double onePacket = 1 / Vectors.sum(sums.totals[SlotCounts.PACKETS]);
    return (sums.totals[above][phase] + onePacket * Vectors.sum(sums.totals[above]))
        / (sums.totals[below][phase] + onePacket * Vectors.sum(sums.totals[below]));
  }
}
