package io.queuecast.forecast.input;

import io.queuecast.forecast.UnresolvedReason;
import java.util.Optional;

/**
 * What the window's records can show of a link, a stream or an objective.
 *
 * @param reason why nothing can be forecast, if that is so
 * @param sampled whether the traffic is known from samples, which can be fitted but not replayed
 * @param complete whether even its amount is known
 */
public record Verdict(Optional<UnresolvedReason> reason, boolean sampled, boolean complete) {
  static final Verdict EXACT = new Verdict(Optional.empty(), false, true);

  /** Whether the replay shows what happened, so that its periods can be scored. */
  public boolean isExact() {
    return reason.isEmpty() && !sampled;
  }

  /** The verdict on what depends on both. */
  Verdict and(Verdict other) {
    return new Verdict(
        reason.or(other::reason), sampled || other.sampled, complete && other.complete);
  }

  /** This verdict, unless something else is at fault too. */
  Verdict unless(boolean atFault, UnresolvedReason why) {
    return atFault ? and(new Verdict(Optional.of(why), false, true)) : this;
  }
}
