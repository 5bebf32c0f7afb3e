package io.queuecast.network;

import io.queuecast.horizon.Criterion;
import io.queuecast.numerics.Require;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * A promise about every period of a link's or a stream's traffic. A stream's copies count together.
 *
 * @param subject the name of the link or stream
 * @param tolerance the share of violating periods that is acceptable, if one is set
 * @param queue the one queue of its link whose packets count, if not all do
 */
public record Objective(
    String name,
    Scope scope,
    String subject,
    Criterion criterion,
    OptionalDouble tolerance,
    Optional<String> queue) {
  /** Whose packets an objective counts. */
  public enum Scope {
    /** All that are offered to a link. */
    LINK,
    /** Those of one stream, end to end. */
    STREAM
  }

  /** An objective about a stream, or about a whole link. */
  public Objective(
      String name, Scope scope, String subject, Criterion criterion, OptionalDouble tolerance) {
    this(name, scope, subject, criterion, tolerance, Optional.empty());
  }

  public Objective {
    Require.that(
        queue.isEmpty() || scope == Scope.LINK, "a queue goes with a link, not with a stream");
    tolerance.ifPresent(share -> Require.probability("a tolerance", share));
  }
}
