package io.queuecast.forecast.model;

import io.queuecast.fit.Shape;
import io.queuecast.forecast.ForecastState;
import io.queuecast.horizon.Violation;
import java.util.Map;
import java.util.function.LongFunction;

/**
 * One objective, solved for the step that begins now.
 *
 * @param byShape each model's answer for a period that starts at a time in the step; empty unless
 *     the state is {@link ForecastState#READY}
 */
public record Solution(ForecastState state, Map<Shape, LongFunction<Violation>> byShape) {
  /** No solution, and why. */
  public static Solution none(ForecastState why) {
    return new Solution(why, Map.of());
  }
}
