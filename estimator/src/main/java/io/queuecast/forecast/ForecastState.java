package io.queuecast.forecast;

import java.util.Locale;

/** Whether a forecast has a probability, and if not, why. */
public enum ForecastState {
  /** It has one. */
  READY,
  /** The first window has not filled yet. */
  WARMING_UP,
  /** The window holds too few of the objective's packets to fit a model. */
  INSUFFICIENT_DATA,
  /** The window's records do not show the traffic as it was. The forecast has the reason. */
  UNRESOLVED,
  /** The solver could not give a trustworthy figure at this step. */
  FAILED,

  /** Arrivals are being worked off that are too old to say what comes next. */
  CATCHING_UP,
  /** Input has stopped. The forecaster has no wall clock, so its host sets this state. */
  STALE;

  /** The name that users see, such as {@code warming_up}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
