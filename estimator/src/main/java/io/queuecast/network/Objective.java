package io.queuecast.network;

import io.queuecast.horizon.Period;
import io.queuecast.numerics.Require;
import java.util.OptionalDouble;

/**
 * A promise about every period of a link's or a stream's traffic.
 *
 * @param subject the name of the link or stream
 * @param threshold a period violates when it loses more than this share of its packets
 * @param tolerance the share of violating periods that is acceptable, if one is set
 */
public record Objective(
    String name,
    Scope scope,
    String subject,
    double threshold,
    Period period,
    OptionalDouble tolerance) {

  /** Whose packets an objective counts. */
  public enum Scope {
    /** All that are offered to a link. */
    LINK,
    /** Those of one stream, end to end. */
    STREAM
  }

  public Objective {
    Require.probability("a threshold", threshold);
    tolerance.ifPresent(share -> Require.probability("a tolerance", share));
  }

  /** Whether a period with these counts violates. One with no packet never does. */
  public boolean violatedBy(long packets, long lost) {
    // Dividing rounds 3 / 300 to the very double that 1% is; multiplying would not be so exact.
    return packets > 0 && (double) lost / packets > threshold;
  }
}
