package io.queuecast.agent.ingest.fields;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.text.Texts;
import io.queuecast.forecast.Arrival;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The fields of one record as text, which every producer's format comes to, and what they mean. */
@SuppressWarnings("EnumOrdinal")
public final class ArrivalFields {
  public static final long MOST_PACKETS = 100_000_000_000L;
  public static final long MOST_PACKET_BYTES = 1 << 24;
  public static final long MOST_SAMPLING_RATE = 1_000_000_000;
  public static final long LONGEST_DURATION_NANOS = Duration.ofDays(1).toNanos();
  public static final int LONGEST_NAME = 1024;

  /** No capture has so many packets of one flow in the same microsecond. */
  private static final int MOST_TIES = 10;

  private static final Pattern UNSET = Pattern.compile("0+(\\.0+)?|0000-00-00.*");
  private static final Pattern ZERO_DECIMALS = Pattern.compile("(\\d+)[.,](?:0{1,2}|0{4,})");
  private static final Pattern THOUSANDS =
      Pattern.compile("[1-9]\\d{0,2}([,.'’\\h])\\d{3}(\\1\\d{3})*");

  public final Times times;
  private final InputSettings settings;
  private final @Nullable String[] values = new String[Field.values().length];
  private final @Nullable Key[] keys = new Key[values.length];
  private final Function<Field, @Nullable String> attributes = this::attribute;
  private long sumOfGaps;

  /** Who wrote the record, where its keys show that; else empty. */
  public String producer = "";

  /** With {@code inSequence}, the records are those of one file. */
  public ArrivalFields(InputSettings settings, boolean inSequence) {
    this.settings = settings;
    times = new Times(settings, inSequence);
  }

  public void clear() {
    Arrays.fill(values, null);
    Arrays.fill(keys, null);
    producer = "";
  }

  /** A blank value leaves the field unset, and so does a collector's time of 0. */
  public void set(Key key, String value) {
    String text = Texts.trimmed(value);
    int at = key.field().ordinal();
    Key earlier = keys[at];
    boolean collected = !key.producer().isEmpty() && !key.producer().equals("tshark");
    producer = key.producer().isEmpty() ? producer : key.producer();
    if (!text.isEmpty()
        && (earlier == null || key.rank() < earlier.rank())
        && !(collected && text.charAt(0) == '0' && UNSET.matcher(text).matches())) {
      keys[at] = key;
      values[at] = text;
    }
  }

  public void set(Field field, Object value) {
    set(Key.of(field), value.toString());
  }

  /** Hands the record on, with the key and timestamp standing in for its stream and time. */
  public void emit(@Nullable String recordKey, OptionalLong recordNanos, ArrivalSink sink) {
    try {
      Arrival arrival = arrival(recordNanos, sink);
      String stream = values[Field.STREAM.ordinal()];
      stream = stream == null ? settings.rules().assign(attributes) : stream;
      // A collector's key is a hash or the exporter's address.
      stream =
          stream == null && (producer.isEmpty() || settings.rules().isEmpty()) ? recordKey : stream;
      if (stream != null && stream.length() > LONGEST_NAME) {
        throw new BadRecordException(
            Rejection.BAD_VALUE,
            "a stream's name may have at most " + LONGEST_NAME + " characters");
      }
      sink.accept(
          new StreamArrival(
              stream, arrival, stream == null ? allAttributes() : Map.of(), connection()));
    } catch (BadRecordException e) {
      e.tell(sink);
    }
  }

  private long connection() {
    String protocol = attribute(Field.PROTOCOL);
    if (protocol == null) {
      return StreamArrival.UNSEEN;
    }
    String from = attribute(Field.SOURCE_PORT);
    String to = attribute(Field.DESTINATION_PORT);
    // A dissector names the protocol on top, so only those that are surely not TCP count as that.
    if (protocol.equals("6") || protocol.equalsIgnoreCase("tcp")) {
      long hash =
          Objects.hashCode(attribute(Field.SOURCE)) * 0x9E3779B97F4A7C15L
              + Objects.hashCode(attribute(Field.DESTINATION));
      hash =
          (hash * 0x9E3779B97F4A7C15L + Objects.hashCode(from)) * 0x9E3779B97F4A7C15L
              + Objects.hashCode(to);
      return from == null && to == null ? StreamArrival.UNSEEN : hash | Long.MIN_VALUE;
    }
    boolean other = Character.isDigit(protocol.charAt(0)) || protocol.equalsIgnoreCase("udp");
    return other && !"443".equals(from) && !"443".equals(to)
        ? StreamArrival.NO_CONNECTION
        : StreamArrival.UNSEEN;
  }

  private Map<Field, String> allAttributes() {
    Map<Field, String> all = new EnumMap<>(Field.class);
    for (Field field : Field.ATTRIBUTES) {
      String value = attribute(field);
      if (value != null) {
        all.put(field, value);
      }
    }
    return all;
  }

  private @Nullable String attribute(Field field) {
    String value = values[field.ordinal()];
    String tos = values[Field.TOS.ordinal()];
    if (value == null) {
      return field == Field.DSCP && tos != null && tos.matches("\\d{1,3}")
          ? Integer.toString(Integer.parseInt(tos) >> 2)
          : null;
    }
    // tshark lists a tunnel's headers, the outer one first.
    return value.indexOf(',') < 0 ? value : value.substring(0, value.indexOf(','));
  }

  private Arrival arrival(OptionalLong recordNanos, ArrivalSink sink) throws BadRecordException {
    long time = time(recordNanos);
    long packets = whole(Field.PACKETS, 1, 1, MOST_PACKETS);
    long bytes = whole(Field.BYTES, 0, packets, packets * MOST_PACKET_BYTES);
    long rate = whole(Field.SAMPLING_RATE, 1, 0, MOST_SAMPLING_RATE);
    Key clock = keys[Field.TIME.ordinal()];
    long duration = duration(time, clock);
    if (duration > LONGEST_DURATION_NANOS || time > Arrival.LATEST_NANOS - duration) {
      throw new BadRecordException(
          Rejection.BAD_VALUE,
          "a record may last at most a day, and must end before the year 2116");
    }
    // A collector that gives no time sends its records in a burst each minute.
    long tick = clock != null ? clock.tickNanos() : producer.isEmpty() ? 0 : Key.MINUTE;
    if (clock != null
        && clock.rank() == Key.RECEIVED
        && packets > 1
        && rate <= 1
        && (packets >= MOST_TIES || values[Field.EXPORTER.ordinal()] != null)) {
      // This is one sample whose counters were scaled up, or else a flow whose times were left out.
      if (bytes % packets == 0 && packets <= MOST_SAMPLING_RATE) {
        rate = packets;
        bytes /= packets;
        packets = 1;
      } else {
        tick = Key.MINUTE;
      }
    }
    if (rate == 0 && settings.samplingRate() == 0) {
      sink.note(
          "the sampling rate is given as 0, which means unknown, and is taken as 1; set"
              + " sampling-rate if the exporter samples");
    }
    return new Arrival(
        time,
        packets,
        bytes,
        duration,
        settings.samplingRate() > 0 ? settings.samplingRate() : Math.max(1, rate),
        tick,
        whole(Field.CAPTURE_DROPS, 0, 0, MOST_PACKETS));
  }

  private long time(OptionalLong recordNanos) throws BadRecordException {
    String time = values[Field.TIME.ordinal()];
    String gap = values[Field.GAP.ordinal()];
    if (time != null) {
      return times.point(time, unit(Field.TIME));
    } else if (gap != null) {
      sumOfGaps =
          Math.min(
              Arrival.LATEST_NANOS,
              sumOfGaps
                  + times.length(
                      gap,
                      settings.timeUnitNanos() > 0 ? settings.timeUnitNanos() : unit(Field.GAP)));
      return sumOfGaps;
    }
    return recordNanos.orElseThrow(
        () ->
            new BadRecordException(
                Rejection.BAD_TIME, "the time is missing; `fields` can say which key holds it"));
  }

  private long duration(long time, @Nullable Key clock) throws BadRecordException {
    String duration = values[Field.DURATION.ordinal()];
    String end = values[Field.END.ordinal()];
    if (duration != null) {
      try {
        return times.length(duration, unit(Field.DURATION));
      } catch (BadRecordException e) {
        throw new BadRecordException(
            Rejection.BAD_VALUE,
            "duration " + Texts.quote(duration) + " is not seconds from 0 to 86400");
      }
    } else if (end == null
        || clock == null
        || (clock.rank() >= Key.RECEIVED && !clock.producer().isEmpty())) {
      return 0;
    }
    long nanos = times.point(end, unit(Field.END)) - time;
    if (nanos < 0) {
      throw new BadRecordException(Rejection.BAD_TIME, "the record ends before it starts");
    }
    return nanos;
  }

  private long unit(Field field) {
    return Objects.requireNonNull(keys[field.ordinal()]).unitNanos();
  }

  private long whole(Field field, long fallback, long least, long most) throws BadRecordException {
    String text = values[field.ordinal()];
    if (text == null) {
      return fallback;
    }
    long value;
    try {
      value = Long.parseLong(text);
    } catch (NumberFormatException notPlain) {
      value = spelledWhole(field.key(), text);
    }
    if (value < least || value > most) {
      throw new BadRecordException(
          Rejection.BAD_VALUE,
          field.key()
              + " "
              + Texts.quote(text)
              + " is not a whole number from "
              + least
              + " to "
              + most);
    }
    return value;
  }

  /** A whole number as spreadsheets and data frames write it, or −1. */
  public static long spelledWhole(String name, String text) throws BadRecordException {
    if (text.length() > 32) {
      return -1;
    } else if (text.matches("[1-9]\\d{0,2}[.,]000")) {
      throw new BadRecordException(
          Rejection.BAD_VALUE,
          name
              + " "
              + Texts.quote(text)
              + " could have decimals or a thousands separator; save it in plain digits",
          true);
    }
    Matcher zeros = ZERO_DECIMALS.matcher(text);
    try {
      return zeros.matches()
          ? Long.parseLong(zeros.group(1))
          : THOUSANDS.matcher(text).matches()
              ? Long.parseLong(text.replaceAll("\\D", ""))
              : new BigDecimal(text).longValueExact();
    } catch (NumberFormatException | ArithmeticException e) {
      return -1;
    }
  }
}
