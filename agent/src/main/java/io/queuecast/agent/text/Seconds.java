package io.queuecast.agent.text;

import java.math.BigDecimal;
import java.math.RoundingMode;

/** Reads and writes seconds exactly, as integer nanoseconds. */
public final class Seconds {
  private static final long NANOS = 1_000_000_000;
  private static final int LONGEST_NUMBER = 64;

  private Seconds() {}

  /**
   * Reads a decimal number of seconds, rounding to the nearest nanosecond.
   *
   * @throws NumberFormatException if it is not a number
   * @throws ArithmeticException if it does not fit
   */
  public static long parse(String text) {
    long whole = 0;
    long fraction = 0;
    long unit = 0;
    for (int i = 0; i < text.length(); i++) {
      int digit = text.charAt(i) - '0';
      if (text.charAt(i) == '.' && unit == 0 && i > 0) {
        unit = NANOS;
      } else if (digit < 0 || digit > 9 || unit == 1 || whole > NANOS * 10) {
        return parseAnyForm(text);
      } else if (unit == 0) {
        whole = whole * 10 + digit;
      } else {
        unit /= 10;
        fraction += digit * unit;
      }
    }
    return text.isEmpty()
        ? parseAnyForm(text)
        : Math.addExact(Math.multiplyExact(whole, NANOS), fraction);
  }

  private static long parseAnyForm(String text) {
    if (text.length() > LONGEST_NUMBER) {
      throw new NumberFormatException("too long");
    }
    BigDecimal seconds = new BigDecimal(text);
    if (Math.abs((long) seconds.scale()) > 2 * LONGEST_NUMBER) {
      throw new ArithmeticException("exponent out of range");
    }
    return seconds.movePointRight(9).setScale(0, RoundingMode.HALF_EVEN).longValueExact();
  }

  /** The exact seconds, with no trailing zeros and no exponent. */
  public static BigDecimal decimal(long nanos) {
    BigDecimal seconds = BigDecimal.valueOf(nanos, 9).stripTrailingZeros();
    return seconds.scale() < 0 ? seconds.setScale(0, RoundingMode.UNNECESSARY) : seconds;
  }

  public static String format(long nanos) {
    return decimal(nanos).toPlainString();
  }
}
