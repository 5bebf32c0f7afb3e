package io.queuecast.agent.ingest.fields;

import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.text.Seconds;
import io.queuecast.agent.text.Texts;
import io.queuecast.forecast.Arrival;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.TimeZone;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads times as producers and people write them, to the nanosecond. Not thread-safe. */
public final class Times {
  private static final long SECOND = 1_000_000_000;
  private static final long DAY = 86_400 * SECOND;
  private static final int LONGEST = 80;

  private static final Pattern NUMBER = Pattern.compile("[-+]?[\\d.,]+(?:[eE][-+]?\\d{1,3})?");
  private static final Pattern GROUPED =
      Pattern.compile("[1-9]\\d{0,2}([,.'’\\h])\\d{3}(?:\\1\\d{3})*([.,]\\d+)?");
  private static final Pattern WITH_UNITS =
      Pattern.compile("(?:(\\d{1,4})h ?)?(?:(\\d{1,2})m ?)?(\\d+(?:[.,]\\d+)?) ?([a-zµμ]+)");
  private static final Pattern CLOCK = Pattern.compile("\\d\\d?:\\d\\d:\\d\\d([.,]\\d{1,9})?");
  private static final Pattern SLASHED = Pattern.compile("\\d\\d?[/-]\\d\\d?[/-]\\d\\d.*");
  private static final DateTimeFormatter TIME_OF_DAY =
      new DateTimeFormatterBuilder()
          .appendPattern("H:mm:ss")
          .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
          .toFormatter(Locale.ROOT);
  private static final List<DateTimeFormatter> DATES =
      Stream.of("uuuu-M-d['T'][ ]", "uuuu/M/d ", "uuuu/DDD ", "d.M.uuuu ", "MMM d, uuuu ")
          .map(
              date ->
                  new DateTimeFormatterBuilder()
                      .parseCaseInsensitive()
                      .appendPattern(date)
                      .append(TIME_OF_DAY)
                      .appendPattern("[ ][XXX][XX][X]")
                      .toFormatter(Locale.ENGLISH)
                      .withResolverStyle(ResolverStyle.STRICT))
          .toList();

  private final InputSettings settings;

  /** Whether the times come from one file, and so share a unit and follow each other. */
  private final boolean inSequence;

  private long sharedUnit;
  private long last = Long.MIN_VALUE;

  /** Whether 1,250 can only be a decimal, as in a table whose cells are not parted by commas. */
  public boolean commaIsDecimal;

  public Times(InputSettings settings, boolean inSequence) {
    this.settings = settings;
    this.inSequence = inSequence;
  }

  /** A point in time. A number is in the unit given, or with 0 in the one that its size shows. */
  public long point(String text, long unitNanos) throws BadRecordException {
    long nanos =
        read(text, settings.timeUnitNanos() > 0 ? settings.timeUnitNanos() : unitNanos, true);
    last = nanos;
    return nanos;
  }

  /** A length of time, by default in seconds. */
  long length(String text, long unitNanos) throws BadRecordException {
    long nanos = read(text, unitNanos > 0 ? unitNanos : SECOND, false);
    if (nanos < 0) {
      throw bad(text, "is negative, and must be a length of time", false);
    }
    return nanos;
  }

  private long read(String text, long unit, boolean point) throws BadRecordException {
    try {
      if (text.length() > LONGEST) {
        throw new NumberFormatException();
      }
      long nanos =
          isPlain(text) && (!point || settings.timeFormat().isEmpty())
              ? number(text, unit)
              : spelled(text, unit, point);
      if (nanos < -Arrival.LATEST_NANOS || nanos > Arrival.LATEST_NANOS) {
        throw new ArithmeticException();
      }
      return nanos;
    } catch (NumberFormatException | DateTimeException e) {
      throw bad(
          text,
          "is neither a number nor a date such as 2026-01-01T00:00:00Z; time-format names other"
              + " forms",
          false);
    } catch (ArithmeticException e) {
      throw bad(
          text,
          "is out of range: times end in the year 2116; time-unit says if they are not in seconds",
          false);
    }
  }

  private static boolean isPlain(String text) {
    int points = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      points += c == '.' ? 1 : c >= '0' && c <= '9' ? 0 : 2;
    }
    return points < 2;
  }

  private long spelled(String text, long unit, boolean point) throws BadRecordException {
    Matcher grouped = GROUPED.matcher(text);
    Matcher units = WITH_UNITS.matcher(text.toLowerCase(Locale.ROOT));
    if (point && settings.timeFormat().isPresent()) {
      return date(text, settings.timeFormat().get().parse(text));
    } else if (text.matches("[1-9]\\d{0,2},\\d{3}")) {
      if (!commaIsDecimal) {
        throw bad(
            text,
            "could have a decimal comma or a thousands separator; save the file with decimal points"
                + " or semicolons",
            true);
      }
    } else if (grouped.matches()) {
      return number(text.replace(grouped.group(1), "").replace(',', '.'), unit);
    }
    if (NUMBER.matcher(text).matches()) {
      return number(new BigDecimal(text.replace(',', '.')).toPlainString(), unit);
    } else if (units.matches() && InputSettings.TIME_UNITS.containsKey(units.group(4))) {
      long minutes =
          60 * Long.parseLong(Objects.requireNonNullElse(units.group(1), "0"))
              + Long.parseLong(Objects.requireNonNullElse(units.group(2), "0"));
      return Math.addExact(
          minutes * Key.MINUTE,
          number(units.group(3).replace(',', '.'), InputSettings.TIME_UNITS.get(units.group(4))));
    } else if (CLOCK.matcher(text).matches()) {
      long nanos = LocalTime.parse(text.replace(',', '.'), TIME_OF_DAY).toNanoOfDay();
      // A clock with no date goes round at midnight.
      return point && inSequence && last > 0
          ? nanos + Math.floorDiv(last - nanos + DAY / 2, DAY) * DAY
          : nanos;
    } else if (!point) {
      throw new NumberFormatException();
    } else if (SLASHED.matcher(text).matches()) {
      throw bad(
          text,
          "could have the day or the month first; set time-format, as in --time-format 'dd/MM/yyyy"
              + " HH:mm:ss.SSS'",
          true);
    }
    String tidy =
        text.replaceFirst("(:\\d\\d),", "$1.")
            .replaceAll("\\h+", " ")
            .replaceFirst(" (UTC|GMT)$", "Z")
            .replaceFirst(" \\p{Upper}{3,5}$", "");
    for (DateTimeFormatter form : DATES) {
      try {
        return date(text, form.parse(tidy));
      } catch (DateTimeException otherForm) {
        // The next may fit.
      }
    }
    throw new NumberFormatException();
  }

  private long number(String text, long given) {
    long unit = given > 0 ? given : sharedUnit;
    if (unit == 0) {
      // From 2001 to 2116, each unit gives an epoch time its own number of digits.
      unit =
          switch (text.indexOf('.') < 0 ? text.length() : text.indexOf('.')) {
            case 13 -> 1_000_000;
            case 16 -> 1000;
            case 19 -> 1;
            default -> SECOND;
          };
    }
    long nanos =
        unit == SECOND
            ? Seconds.parse(text)
            : text.indexOf('.') < 0
                ? Math.multiplyExact(Long.parseLong(text), unit)
                : new BigDecimal(text)
                    .multiply(BigDecimal.valueOf(unit))
                    .setScale(0, RoundingMode.HALF_EVEN)
                    .longValueExact();
    sharedUnit = given == 0 && inSequence ? unit : sharedUnit;
    return nanos;
  }

  private long date(String text, TemporalAccessor parsed) throws BadRecordException {
    LocalDateTime local = LocalDateTime.from(parsed);
    ZoneId zone =
        Optional.ofNullable(parsed.query(TemporalQueries.zone()))
            .or(settings::zone)
            .orElseThrow(() -> bad(text, zoneRemedy(text), true));
    long[] readings =
        zone.getRules().getValidOffsets(local).stream()
            .mapToLong(
                offset ->
                    Math.addExact(
                        Math.multiplyExact(local.toEpochSecond(offset), SECOND),
                        local.getLong(ChronoField.NANO_OF_SECOND)))
            .toArray();
    if (readings.length == 0) {
      throw bad(text, "was skipped by the clocks in " + zone, false);
    } else if (readings.length == 1) {
      return readings[0];
    } else if (last == Long.MIN_VALUE) {
      throw bad(
          text, "came twice in " + zone + "; set time-zone to its offset, such as +01:00", true);
    }
    return Math.abs(readings[0] - last) <= Math.abs(readings[1] - last) ? readings[0] : readings[1];
  }

  /** An abbreviation such as CST stands for several zones. */
  private static String zoneRemedy(String text) {
    String abbreviation = text.substring(text.lastIndexOf(' ') + 1);
    return Stream.of(
            "Europe/Berlin",
            "Europe/London",
            "Europe/Athens",
            "America/New_York",
            "America/Chicago",
            "America/Denver",
            "America/Los_Angeles",
            "Asia/Kolkata",
            "Asia/Tokyo",
            "Australia/Sydney")
        .filter(
            id ->
                Stream.of(true, false)
                    .anyMatch(
                        summer ->
                            TimeZone.getTimeZone(id)
                                .getDisplayName(summer, TimeZone.SHORT, Locale.US)
                                .equals(abbreviation)))
        .findFirst()
        .map(id -> "names its zone only by an abbreviation; set time-zone, as in --time-zone " + id)
        .orElse(
            "is a local time with no zone; set time-zone, as in --time-zone Europe/Berlin or UTC");
  }

  private static BadRecordException bad(String text, String problem, boolean ambiguous) {
    return new BadRecordException(
        Rejection.BAD_TIME, "time " + Texts.quote(text) + " " + problem, ambiguous);
  }
}
