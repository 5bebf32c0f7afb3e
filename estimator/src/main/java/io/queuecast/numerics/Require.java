package io.queuecast.numerics;

import java.util.Locale;

/** Argument checks whose messages name the quantity, the value and what would be accepted. */
public final class Require {
  private Require() {}

  public static double positive(String name, double value) {
    that(value > 0 && Double.isFinite(value), "%s must be above 0, but is %s", name, value);
    return value;
  }

  public static double notNegative(String name, double value) {
    that(value >= 0 && Double.isFinite(value), "%s must be 0 or more, but is %s", name, value);
    return value;
  }

  public static double probability(String name, double value) {
    that(value >= 0 && value <= 1, "%s must be from 0 to 1, but is %s", name, value);
    return value;
  }

  /** Throws an {@link IllegalArgumentException} with the formatted message unless it holds. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would become a runtime dependency.
  public static void that(boolean holds, String message, Object... values) {
    if (!holds) {
      throw new IllegalArgumentException(String.format(Locale.ROOT, message, values));
    }
  }
}
