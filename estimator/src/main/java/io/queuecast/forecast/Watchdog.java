package io.queuecast.forecast;

import io.queuecast.network.Objective;
import java.util.function.Supplier;

/** Lets a {@link Forecaster}'s host bound its solutions in time, and hear what went wrong. */
public interface Watchdog {
  /** Sets no bound, and hears nothing. */
  Watchdog NONE = new Watchdog() {};

  /**
   * Called as an objective's solution begins. The solver runs the result often. If either throws,
   * that one forecast is {@link ForecastState#FAILED}.
   */
  default Runnable watch(Objective objective) {
    return () -> {};
  }

  /**
   * Hears of a failure that the forecaster has contained.
   *
   * @param subject such as {@code objective core-loss} or {@code link core}
   */
  default void failed(String subject, RuntimeException cause) {}

  /**
   * Hears of a record that is left out as {@link UnresolvedReason#TOO_LARGE}.
   *
   * @param problem names its stream and the limit
   */
  default void refused(Supplier<String> problem) {}
}
