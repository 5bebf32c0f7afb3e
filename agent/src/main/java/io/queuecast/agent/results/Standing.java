package io.queuecast.agent.results;

import io.queuecast.forecast.Forecast;
import java.util.Locale;

/** How an objective's level stands to its tolerance, the worst first. */
public enum Standing {
  OVER,
  /** Above half of it, where the first alert fires. */
  NEAR,
  /** There is no level. */
  UNKNOWN,
  WITHIN,
  /** There is no tolerance. */
  UNRATED;

  public static Standing of(Forecast forecast) {
    if (forecast.prediction().isEmpty()) {
      return UNKNOWN;
    } else if (forecast.objective().tolerance().isEmpty()) {
      return UNRATED;
    }
    double level = forecast.prediction().get().level();
    double tolerance = forecast.objective().tolerance().getAsDouble();
    return level > tolerance ? OVER : level > tolerance / 2 ? NEAR : WITHIN;
  }

  public boolean isAtRisk() {
    return this == OVER || this == NEAR;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
