package io.queuecast.agent.ingest;

import io.queuecast.agent.text.Seconds;
import io.queuecast.agent.text.Texts;
import io.queuecast.forecast.Arrival;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The fields of one arrival as text, which JSON and CSV share, and the rules for reading them. */
final class ArrivalFields {
  static final List<String> NAMES =
      List.of("stream", "time", "bytes", "packets", "duration", "sampling_rate");
  static final int STREAM = 0;
  static final int TIME = 1;
  private static final int BYTES = 2;
  private static final int PACKETS = 3;
  private static final int DURATION = 4;
  private static final int SAMPLING_RATE = 5;

  private static final long MOST_PACKETS = 1_000_000_000;
  private static final long MOST_PACKET_BYTES = 1 << 24;
  private static final long LONGEST_DURATION_NANOS = Duration.ofDays(1).toNanos();

  private final @Nullable String[] values = new String[NAMES.size()];

  void clear() {
    Arrays.fill(values, null);
  }

  /** Sets the field with this index in {@link #NAMES}. A blank value leaves it unset. */
  void set(int field, String value) {
    String text = value.strip();
    values[field] = text.isEmpty() ? null : text;
  }

  /** Reads the fields, taking the stream and time from the defaults where they are unset. */
  StreamArrival read(@Nullable String defaultStream, OptionalLong defaultNanos)
      throws BadRecordException {
    long packets = whole(PACKETS, 1, 1, MOST_PACKETS);
    long bytes = whole(BYTES, 0, packets, packets * MOST_PACKET_BYTES);
    long samplingRate = Math.max(1, whole(SAMPLING_RATE, 1, 0, MOST_PACKETS)); // 0 is "unknown".
    long duration = duration();
    long time = time(defaultNanos);
    if (time > Arrival.LATEST_NANOS - duration) {
      throw new BadRecordException(Rejection.BAD_TIME, "the record ends after the year 2116");
    }
    String stream = values[STREAM];
    return new StreamArrival(
        stream == null ? defaultStream : stream,
        new Arrival(time, packets, bytes, duration, samplingRate));
  }

  private long time(OptionalLong defaultNanos) throws BadRecordException {
    String text = values[TIME];
    if (text == null) {
      return defaultNanos.orElseThrow(
          () -> new BadRecordException(Rejection.BAD_TIME, "the time is missing"));
    }
    try {
      return Seconds.parseTime(text);
    } catch (IllegalArgumentException e) {
      throw new BadRecordException(
          Rejection.BAD_TIME, "time " + Texts.quote(text) + " " + e.getMessage());
    }
  }

  private long duration() throws BadRecordException {
    String text = values[DURATION];
    try {
      long nanos = text == null ? 0 : Seconds.parse(text);
      if (nanos >= 0 && nanos <= LONGEST_DURATION_NANOS) {
        return nanos;
      }
    } catch (NumberFormatException | ArithmeticException e) {
      // Reported below.
    }
    throw bad(DURATION, "seconds from 0 to 86400");
  }

  private long whole(int field, long fallback, long least, long most) throws BadRecordException {
    String text = values[field];
    if (text == null) {
      return fallback;
    }
    // 1200.0 is how data frames write whole numbers; 1.200 may be 1200, and is refused.
    int end = text.endsWith(".0") ? text.length() - 2 : text.length();
    try {
      long value = Long.parseLong(text, 0, end, 10);
      if (value >= least && value <= most) {
        return value;
      }
    } catch (NumberFormatException e) {
      // Reported below.
    }
    throw bad(field, "a whole number from " + least + " to " + most + ", in plain digits");
  }

  private BadRecordException bad(int field, String expected) {
    return new BadRecordException(
        Rejection.BAD_VALUE,
        NAMES.get(field)
            + " "
            + Texts.quote(String.valueOf(values[field]))
            + " is not "
            + expected);
  }
}
