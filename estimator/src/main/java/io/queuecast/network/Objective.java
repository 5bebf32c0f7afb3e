package io.queuecast.network;

import io.queuecast.horizon.Criterion;
import io.queuecast.numerics.Require;
import java.util.OptionalDouble;

/**
 * A promise about every period of a link's or a stream's traffic. A stream's copies count together.
 *
 * @param subject the name of the link or stream
 * @param tolerance the share of violating periods that is acceptable, if one is set
 */
public record Objective(
    String name, Scope scope, String subject, Criterion criterion, OptionalDouble tolerance) {
  /** Whose packets an objective counts. */
  public enum Scope {
    /** All that are offered to a link. */
    LINK,
    /** Those of one stream, end to end. */
    STREAM
  }

  public Objective {
    tolerance.ifPresent(share -> Require.probability("a tolerance", share));
  }
}
