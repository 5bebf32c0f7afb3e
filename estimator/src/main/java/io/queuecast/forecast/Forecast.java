package io.queuecast.forecast;

import io.queuecast.horizon.Violation;
import io.queuecast.network.Objective;
import java.util.Optional;

/**
 * What is expected of an objective, from the arrivals before {@code timeNanos} alone.
 *
 * @param violation present exactly when the state is {@link ForecastState#READY}
 * @param periods how many periods have been replayed so far
 * @param violations how many of them violated
 */
public record Forecast(
    Objective objective,
    long timeNanos,
    ForecastState state,
    Optional<Violation> violation,
    long periods,
    long violations) {

  /** This forecast once its input has stopped. */
  public Forecast stale() {
    return new Forecast(
        objective, timeNanos, ForecastState.STALE, Optional.empty(), periods, violations);
  }
}
