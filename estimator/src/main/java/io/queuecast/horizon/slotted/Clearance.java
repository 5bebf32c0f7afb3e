package io.queuecast.horizon.slotted;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Clears a queue that is far from any violation without solving it, by Kingman's bound.
 *
 * <p>If in every phase a slot's arrivals less its service have E[exp(θ × that)] ≤ 1, then the
 * backlog rises by x with a chance of at most exp(−θx) for each slot that it tries.
 */
public final class Clearance {
  /**
   * θx. Even over 10⁵ slots that leaves less than 1e-30, which is where levels are no longer told
   * apart.
   */
  private static final double EXPONENT = 82;

  /** The bound is for a backlog that starts at up to this share of its limit. */
  private static final double START = 0.25;

  private Clearance() {}

  /**
   * An outlook that asks the solver only for a queue that cannot be cleared, or a start that is too
   * full.
   */
  public static Outlook orSolve(
      SlottedQueue queue, Criterion criterion, Supplier<Outlook> now, Supplier<Outlook> later) {
    double limit = queue.capacity;
    for (SlottedQueue.Phase phase : queue.phases) {
      double seconds = criterion.delaySeconds() - phase.leftover().blockingSeconds();
      limit =
          Math.min(
              limit,
              Math.min(phase.room(), seconds * queue.drainRate * phase.leftover().law()[0][0]));
    }
    double theta = EXPONENT / ((1 - START) * limit - 1);
    if (!(theta > 0)
        || !queue.phases.stream()
            .allMatch(
                phase ->
                    phase.load().cumulant(theta)
                        <= theta * queue.drain() * phase.leftover().law()[0][0])) {
      return now.get();
    }
    double fullest = START * limit;
    return new Outlook() {
      private @Nullable Outlook solved;

      private Outlook from(double backlog) {
        if (backlog > fullest && solved == null) {
          solved = later.get();
        }
        return backlog > fullest ? Objects.requireNonNull(solved) : Outlook.NEVER;
      }

      @Override
      public Violation from(Start start) {
        return from(start.isStationary() ? 0 : start.packets()).from(start);
      }

      @Override
      public double error(Start start) {
        return from(start.isStationary() ? 0 : start.packets()).error(start);
      }
    };
  }
}
