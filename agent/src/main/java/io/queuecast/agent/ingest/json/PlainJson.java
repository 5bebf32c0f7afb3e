package io.queuecast.agent.ingest.json;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import io.queuecast.forecast.Arrival;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * A short cut for the commonest record: one object of a stream, a time in seconds and bytes, in any
 * order. Setting up Jackson's parser for so few bytes costs more than Kafka spends on the record.
 * Whatever this is not sure of, it leaves to {@link JsonArrivals}. Not thread-safe.
 */
public final class PlainJson {
  private static final byte[] STREAM = "\"stream\"".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] TIME = "\"time\"".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] BYTES = "\"bytes\"".getBytes(StandardCharsets.US_ASCII);
  private static final long SECOND = 1_000_000_000;
  private static final long ABSENT = -1;

  /** Recent names by their hash, so that a known one allocates nothing. */
  private final @Nullable String[] names = new String[4096];

  private byte[] text = {};
  private int at;

  /** Whether a record of this form means under these settings what it seems to. */
  public static boolean suits(InputSettings settings) {
    return settings.fields().isEmpty()
        && settings.timeUnitNanos() == 0
        && settings.timeFormat().isEmpty()
        && settings.samplingRate() == 0;
  }

  /**
   * Returns whether it has read the record.
   *
   * @param otherwise the stream of a record that names none, if that is known
   */
  public boolean decode(byte[] value, @Nullable String otherwise, ArrivalSink sink) {
    text = value;
    at = 0;
    String stream = null;
    long time = ABSENT;
    long bytes = ABSENT;
    boolean sound = take('{');
    for (boolean more = sound; more; more = sound && take(',')) {
      if (stream == null && key(STREAM)) {
        stream = name();
        sound = stream != null;
      } else if (time == ABSENT && key(TIME)) {
        time = nanos();
        sound = time != ABSENT;
      } else {
        sound = bytes == ABSENT && key(BYTES);
        bytes = sound ? whole(ArrivalFields.MOST_PACKET_BYTES) : ABSENT;
        sound = bytes > 0;
      }
    }
    stream = stream == null ? otherwise : stream;
    if (!sound
        || !take('}')
        || at < value.length
        || stream == null
        || time == ABSENT
        || stream.length() > ArrivalFields.LONGEST_NAME) {
      return false;
    }
    sink.stream(stream).packet(time, Math.max(0, bytes));
    return true;
  }

  private int peek() {
    return at < text.length ? text[at] : -1;
  }

  /** Takes a mark, and the blanks after it. */
  private boolean take(char mark) {
    if (peek() != mark) {
      return false;
    }
    do {
      at++;
    } while (peek() == ' ' || peek() == '\n');
    return true;
  }

  private boolean key(byte[] key) {
    int end = at + key.length;
    if (end >= text.length || text[end] != ':') {
      return false;
    }
    for (int i = 0; i < key.length; i++) {
      if (text[at + i] != key[i]) {
        return false;
      }
    }
    at = end;
    return take(':');
  }

  /** A string of visible ASCII with no escapes. */
  private @Nullable String name() {
    if (peek() != '"') {
      return null;
    }
    int from = ++at;
    int hash = 0;
    for (int c = peek(); c > ' ' && c <= '~' && c != '"' && c != '\\'; c = peek()) {
      hash = 31 * hash + c;
      at++;
    }
    int length = at - from;
    if (length == 0 || length > ArrivalFields.LONGEST_NAME || !take('"')) {
      return null;
    }
    String known = names[hash & (names.length - 1)];
    boolean same = known != null && known.length() == length;
    for (int i = 0; known != null && same && i < length; i++) {
      same = known.charAt(i) == text[from + i];
    }
    if (!same) {
      known = new String(text, from, length, StandardCharsets.US_ASCII);
      names[hash & (names.length - 1)] = known;
    }
    return known;
  }

  private long nanos() {
    long seconds = whole(Arrival.LATEST_NANOS / SECOND - 1);
    if (seconds == ABSENT || peek() != '.') {
      return seconds == ABSENT ? ABSENT : seconds * SECOND;
    }
    int from = ++at;
    long fraction = digits();
    int places = at - from;
    for (int i = places; i < 9; i++) {
      fraction *= 10;
    }
    return places < 1 || places > 9 ? ABSENT : seconds * SECOND + fraction;
  }

  /** A whole number as JSON writes it. */
  private long whole(long most) {
    int from = at;
    long value = digits();
    int length = at - from;
    return length == 0 || length > 10 || value > most || (length > 1 && text[from] == '0')
        ? ABSENT
        : value;
  }

  private long digits() {
    long value = 0;
    for (int c = peek(); c >= '0' && c <= '9'; c = peek()) {
      value = 10 * value + c - '0';
      at++;
    }
    return value;
  }
}
