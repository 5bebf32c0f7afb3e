package io.queuecast.forecast;

import io.queuecast.network.Objective;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * What is expected of an objective, from the arrivals before {@code timeNanos} alone.
 *
 * @param prediction present exactly when the state is {@link ForecastState#READY}
 */
public record Forecast(
    Objective objective,
    long timeNanos,
    ForecastState state,
    Optional<Prediction> prediction,
    History history) {
  /**
   * How the objective's periods and forecasts have gone.
   *
   * @param periods replayed so far
   * @param violations among them
   * @param skill of recent forecasts, as {@link Scorecard#skill} defines it; empty until they say
   *     enough
   * @param ratio likewise
   */
  public record History(long periods, long violations, OptionalDouble skill, OptionalDouble ratio) {
    public static final History NONE =
        new History(0, 0, OptionalDouble.empty(), OptionalDouble.empty());
  }

  /** This forecast without its probability, once it is no longer current. */
  public Forecast withdrawn(ForecastState why) {
    return new Forecast(objective, timeNanos, why, Optional.empty(), history);
  }
}
