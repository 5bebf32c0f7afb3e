package io.queuecast.agent.feed;

import java.time.InstantSource;

/**
 * The wall clock as it would run if a trace were played live: it moves on with the trace's own
 * gaps, but not with its leaps. It lets a trace go through the same {@link EventClock} as live
 * arrivals.
 */
final class Playback {
  /** A longer gap may be a wrong time, so the wall clock must not vouch for it. */
  private static final long LONGEST_GAP_NANOS = 1_000_000_000;

  private final long startMillis;
  private long playedNanos;
  private long lastNanos = EventClock.NONE;

  Playback(InstantSource clock) {
    startMillis = clock.millis();
  }

  /** Takes the next arrival's time, and returns when it would have come. */
  long wallMillis(long timeNanos) {
    long gap = timeNanos - lastNanos;
    playedNanos += gap > 0 && gap <= LONGEST_GAP_NANOS ? gap : 0;
    lastNanos = timeNanos;
    return startMillis + playedNanos / 1_000_000;
  }
}
