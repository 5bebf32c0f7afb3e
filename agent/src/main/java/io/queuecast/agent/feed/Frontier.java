package io.queuecast.agent.feed;

import io.queuecast.forecast.Arrival;
import io.queuecast.forecast.Timing;

/**
 * How far one source's arrivals have got. A leap of more than a window is believed only when the
 * next arrival leaps too, so one misdated record cannot end the steps that others still belong to.
 */
public final class Frontier {
  /** Before any time has been believed. */
  public static final long NONE = -Arrival.LATEST_NANOS;

  private final long windowNanos;
  private long nanos = NONE;
  private long leap = NONE;

  public Frontier(Timing timing) {
    windowNanos = timing.windowNanos();
  }

  /** Takes the next arrival's time, and returns the newest that is believed. */
  public long add(long timeNanos) {
    if (timeNanos - nanos <= windowNanos) {
      nanos = Math.max(nanos, timeNanos);
      leap = NONE;
    } else {
      long earlier = Math.min(leap, timeNanos);
      long later = Math.max(leap, timeNanos);
      boolean agree = later - earlier <= windowNanos;
      nanos = Math.max(nanos, agree ? later : earlier);
      leap = agree ? NONE : timeNanos;
    }
    return nanos;
  }
}
