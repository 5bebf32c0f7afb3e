package io.queuecast.agent.feed;

import io.queuecast.agent.snapshot.GroupSnapshot;
import java.util.OptionalLong;

/**
 * Keeps the steps that a disputed leap jumps over from being taken for a silence.
 *
 * <p>When the faster of two clocks wins, those steps are empty only because the slower one's
 * arrivals are about to be late. Ending them at once would score them as free of loss. So they wait
 * a moment, in which such arrivals come, count as missing, and make them unresolved.
 */
final class LeapGuard {
  private final long stepNanos;
  private final long waitMillis;

  /** Where the disputed leap landed, or {@link EventClock#NONE}. */
  private long leapNanos = EventClock.NONE;

  /** The last time that was let through. */
  private long passedNanos = EventClock.NONE;

  /** While it waits, the times on either clock at which it will stop. */
  private long untilNanos = EventClock.NONE;

  private long untilMillis;

  LeapGuard(long stepNanos, long waitMillis) {
    this.stepNanos = stepNanos;
    this.waitMillis = waitMillis;
  }

  /** Hears that a leap to this time was believed although other arrivals were still before it. */
  void disputed(long timeNanos) {
    leapNanos = leapNanos > passedNanos ? leapNanos : timeNanos;
  }

  /** Takes the time before which arrivals are complete, and returns up to when steps may end. */
  long limit(long completeNanos, long wallMillis) {
    if (leapNanos > passedNanos
        && untilNanos == EventClock.NONE
        && completeNanos > passedNanos + stepNanos) {
      untilNanos = completeNanos + stepNanos;
      untilMillis = wallMillis + waitMillis;
    }
    if (completeNanos >= untilNanos || wallMillis >= untilMillis) {
      untilNanos = EventClock.NONE;
      passedNanos = Math.max(passedNanos, completeNanos);
    }
    return passedNanos;
  }

  /** Where the leap landed, if this time lies in the steps that are waiting. */
  OptionalLong leapOver(long timeNanos) {
    return untilNanos != EventClock.NONE && timeNanos >= passedNanos && timeNanos < leapNanos
        ? OptionalLong.of(leapNanos)
        : OptionalLong.empty();
  }

  GroupSnapshot.Leap snapshot() {
    return new GroupSnapshot.Leap(leapNanos, passedNanos, untilNanos, untilMillis);
  }

  void restore(GroupSnapshot.Leap saved) {
    leapNanos = saved.leapNanos();
    passedNanos = saved.passedNanos();
    untilNanos = saved.untilNanos();
    untilMillis = saved.untilMillis();
  }
}
