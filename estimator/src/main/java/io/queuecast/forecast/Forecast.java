package io.queuecast.forecast;

import io.queuecast.network.Objective;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * What is expected of an objective, from the arrivals before {@code timeNanos} alone.
 *
 * @param prediction present exactly when the state is {@link ForecastState#READY}
 * @param reason present only when the state is {@link ForecastState#UNRESOLVED}
 * @param periodStartNanos when the period that the probability is for starts: a {@linkplain
 *     Timing#leadNanos lead} after the time
 */
public record Forecast(
    Objective objective,
    long timeNanos,
    ForecastState state,
    Optional<Prediction> prediction,
    History history,
    Optional<UnresolvedReason> reason,
    long periodStartNanos) {
  /** A forecast with no reason to give, of a period that starts at its time. */
  public Forecast(
      Objective objective,
      long timeNanos,
      ForecastState state,
      Optional<Prediction> prediction,
      History history) {
    this(objective, timeNanos, state, prediction, history, Optional.empty(), timeNanos);
  }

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
    return new Forecast(
        objective, timeNanos, why, Optional.empty(), history, Optional.empty(), periodStartNanos);
  }

  /** This forecast without its probability, once its input is known to be at fault. */
  Forecast unresolved(UnresolvedReason why) {
    return new Forecast(
        objective,
        timeNanos,
        ForecastState.UNRESOLVED,
        Optional.empty(),
        history,
        Optional.of(why),
        periodStartNanos);
  }
}
