package io.queuecast.agent.config;

import io.queuecast.queue.Buffer;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads quantities, in any letter case. Each parser throws an {@link IllegalArgumentException}
 * whose message continues a sentence that begins with the value.
 */
public final class Units {
  private static final Pattern QUANTITY =
      Pattern.compile(
          "\\+?((?:\\d{1,30}\\.?\\d{0,30}|\\.\\d{1,30})(?:[eE][-+]?\\d{1,3})?)\\h*(.*)");
  private static final Pattern PREFIXED = Pattern.compile("(?i)(?:([kmgt])(i?))?(.*)");
  private static final Map<String, Double> NANOS =
      Map.ofEntries(
          Map.entry("ns", 1.0),
          Map.entry("us", 1e3),
          Map.entry("µs", 1e3),
          Map.entry("μs", 1e3),
          Map.entry("ms", 1e6),
          Map.entry("s", 1e9),
          Map.entry("sec", 1e9),
          Map.entry("m", 6e10),
          Map.entry("min", 6e10),
          Map.entry("h", 3.6e12),
          Map.entry("d", 8.64e13));

  private static final String DURATION = "a duration, such as 500us, 20ms, 1s, 5min or 1h";
  private static final String RATE = "a rate, such as 64kbit/s, 100Mbit/s or 10Gbit/s";
  private static final String SIZE = "a size, such as 1500B, 64kB or 256KiB";
  private static final String BUFFER = "a buffer, such as 1000 packets, 24000B, 256KiB or 50ms";
  private static final String SHARE = "a share from 0 to 1, such as 1% or 0.01";

  private record Quantity(BigDecimal number, String unit) {
    static Quantity of(String text, String expected) {
      Matcher matcher = QUANTITY.matcher(text);
      check(matcher.matches(), expected);
      return new Quantity(new BigDecimal(matcher.group(1)), matcher.group(2));
    }

    String lowerUnit() {
      return unit.toLowerCase(Locale.ROOT);
    }

    /** With a prefix such as k or Mi moved from the unit into the number. */
    Quantity unprefixed() {
      Matcher matcher = PREFIXED.matcher(unit);
      if (!matcher.matches() || matcher.group(1) == null) {
        return this;
      }
      int power = 1 + "kmgt".indexOf(matcher.group(1).toLowerCase(Locale.ROOT));
      BigDecimal factor = BigDecimal.valueOf(matcher.group(2).isEmpty() ? 1000 : 1024).pow(power);
      return new Quantity(number.multiply(factor), matcher.group(3));
    }
  }

  private Units() {}

  /** A duration in seconds, which may be 0 and need not be whole nanoseconds. */
  public static double seconds(String text) {
    return exactNanos(text).movePointLeft(9).doubleValue();
  }

  /** A duration in nanoseconds, which may be 0. */
  public static long nanos(String text) {
    BigDecimal nanos = exactNanos(text).setScale(0, RoundingMode.HALF_EVEN);
    check(nanos.doubleValue() <= 1e18, "a duration of at most 30 years");
    return nanos.longValue();
  }

  public static long positiveNanos(String text) {
    check(nanos(text) > 0, "a duration of 1ns or more");
    return nanos(text);
  }

  private static BigDecimal exactNanos(String text) {
    Quantity quantity = Quantity.of(text, DURATION);
    Double unit = text.equals("0") ? Double.valueOf(1) : NANOS.get(quantity.lowerUnit());
    if (unit == null) {
      throw not(DURATION);
    }
    return quantity.number.multiply(BigDecimal.valueOf(unit));
  }

  /** Also as ethtool and iperf print it, and with a prefix alone, as in 10G. */
  public static double bitsPerSecond(String text) {
    Quantity written =
        Quantity.of(
            text.replaceFirst("(?i)base-?\\w+(/(full|half))?$", "Mbit")
                .replaceFirst("(?<=[KMG])(?=Bytes/sec$)", "i"),
            RATE);
    Quantity quantity = written.unprefixed();
    if (quantity.unit.matches("B(?i)(/s|ps)")) {
      throw new IllegalArgumentException("could be bits or bytes; write Mbit/s or Mbyte/s");
    }
    boolean bytes = quantity.lowerUnit().matches("bytes?/s(ec)?");
    check(
        bytes
            || quantity.lowerUnit().matches("bits?(/s(ec)?)?|b/s(ec)?|bps")
            || written.lowerUnit().matches("[kmgt]|gb?e"),
        RATE);
    check(quantity.number.signum() > 0, "a rate above 0");
    return quantity.number.doubleValue() * (bytes ? 8 : 1);
  }

  /** A rate as it is read, to three digits. */
  public static String format(double bitsPerSecond) {
    int power = (int) Math.max(0, Math.min(4, Math.log10(bitsPerSecond * (1 + 1e-9)) / 3));
    return new BigDecimal(bitsPerSecond, new MathContext(3))
            .movePointLeft(3 * power)
            .stripTrailingZeros()
            .toPlainString()
        + List.of("", "k", "M", "G", "T").get(power)
        + "bit/s";
  }

  public static long bytes(String text) {
    return bytes(text, SIZE);
  }

  /** A size that may be 0, or negative. */
  public static long overhead(String text) {
    String size = text.replaceFirst("^[-−]", "");
    long bytes =
        size.matches("(?i)0+\\h*(b|bytes?)?") ? 0 : bytes(size, "a size, such as 24B or -14B");
    check(bytes <= 65_535, "a size of at most 65535B");
    return size.equals(text) ? bytes : -bytes;
  }

  private static long bytes(String text, String expected) {
    Quantity written = Quantity.of(text, expected);
    Quantity quantity = written.unprefixed();
    if (quantity.unit.equals("b") && !written.lowerUnit().endsWith("ib")) {
      throw new IllegalArgumentException(
          "could be bits or bytes; write B for bytes, as in 1500B or 2MB. In what tc prints, b is"
              + " B, Kb is KiB and Mb is MiB");
    }
    check(quantity.lowerUnit().matches("b|bytes?"), expected);
    double bytes = quantity.number.doubleValue();
    check(bytes >= 1 && bytes <= 1e15, "a size from 1B to 1000TB");
    return Math.round(bytes);
  }

  public static Buffer buffer(String text) {
    if (text.equalsIgnoreCase("unlimited")) {
      return new Buffer.Unlimited();
    }
    return Quantity.of(text, BUFFER).lowerUnit().matches("packets?|pkts?|p")
        ? new Buffer.Packets(packets(text))
        : new Buffer.Bytes(bytes(text, BUFFER));
  }

  /** A count of packets, with or without the word. */
  public static int packets(String text) {
    return whole(text.replaceFirst("(?i)\\h*(packets?|pkts?|p)$", ""), 1, 1_000_000_000);
  }

  public static int whole(String text, int least, int most) {
    String expected = "a whole number from " + least + " to " + most;
    Quantity quantity = Quantity.of(text, expected);
    double value = quantity.number.doubleValue();
    check(
        quantity.unit.isEmpty() && value == Math.rint(value) && value >= least && value <= most,
        expected);
    return (int) value;
  }

  /** A plain number, which may be negative, or a fraction such as 2/3. */
  public static double number(String text) {
    String[] parts = text.split("/", 2);
    String expected = "a number, such as 0.8, -1.5e3 or 2/3";
    Quantity above = Quantity.of(parts[0].strip().replaceFirst("^-", ""), expected);
    Quantity below = Quantity.of(parts.length > 1 ? parts[1].strip() : "1", expected);
    check(above.unit.isEmpty() && below.unit.isEmpty() && below.number.signum() > 0, expected);
    return (text.startsWith("-") ? -1 : 1)
        * above.number.doubleValue()
        / below.number.doubleValue();
  }

  public static boolean flag(String text) {
    check(text.matches("(?i)true|false|yes|no"), "true or false");
    return text.matches("(?i)true|yes");
  }

  public static double share(String text) {
    Quantity quantity = Quantity.of(text, SHARE);
    double share = quantity.number.movePointLeft(quantity.unit.equals("%") ? 2 : 0).doubleValue();
    check(quantity.unit.matches("%?") && share <= 1, SHARE);
    return share;
  }

  private static void check(boolean holds, String expected) {
    if (!holds) {
      throw not(expected);
    }
  }

  private static IllegalArgumentException not(String expected) {
    return new IllegalArgumentException("is not " + expected);
  }
}
