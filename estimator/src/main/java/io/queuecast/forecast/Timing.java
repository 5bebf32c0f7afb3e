package io.queuecast.forecast;

import io.queuecast.Internal;
import io.queuecast.numerics.Require;

/**
 * How much history a forecaster fits, and how often.
 *
 * @param windowNanos the history; a whole number of steps
 * @param stepNanos the time between forecasts, which fall on its multiples
 * @param leadNanos how long after its data a forecast's period starts; a whole number of steps
 */
public record Timing(long windowNanos, long stepNanos, long leadNanos) {
  /** Bounds the window's memory, which holds a summary of each step. */
  public static final int MOST_STEPS = 3600;

  /** Forecasts the period that starts as its data end. */
  public Timing(long windowNanos, long stepNanos) {
    this(windowNanos, stepNanos, 0);
  }

  public Timing {
    Require.positive("the step", (double) stepNanos);
    Require.that(
        windowNanos >= stepNanos && windowNanos % stepNanos == 0,
        "the window must be a whole number of steps");
    Require.that(
        windowNanos / stepNanos <= MOST_STEPS, "the window must be at most %d steps", MOST_STEPS);
    Require.that(
        leadNanos >= 0 && leadNanos % stepNanos == 0, "the lead must be a whole number of steps");
  }

  /**
   * How many steps the window holds.
   *
   * @hidden
   */
  @Internal
  public int windowSteps() {
    return (int) (windowNanos / stepNanos);
  }

  /**
   * The start of the step that holds a time.
   *
   * @hidden
   */
  @Internal
  public long stepStart(long timeNanos) {
    return timeNanos - Math.floorMod(timeNanos, stepNanos);
  }
}
