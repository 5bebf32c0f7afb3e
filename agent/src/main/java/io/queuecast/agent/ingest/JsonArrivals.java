package io.queuecast.agent.ingest;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import io.queuecast.agent.text.Seconds;
import io.queuecast.agent.text.Texts;
import io.queuecast.forecast.Arrival;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The JSON form of arrivals: an object, an array of them, or one a line. A bad arrival costs only
 * itself, and broken syntax only the rest of its line. Not thread-safe.
 */
public final class JsonArrivals {
  private static final JsonFactory FACTORY = new JsonFactory();

  /** Receives what a record holds. */
  public interface Sink {
    void accept(StreamArrival arrival);

    void reject(Rejection reason, String problem);
  }

  private final ArrivalFields fields = new ArrivalFields();

  /** Decodes a record, whose key and timestamp serve where an arrival has no stream or time. */
  public void decode(byte[] value, @Nullable String key, OptionalLong timestampNanos, Sink sink) {
    int from = 0;
    do {
      int valueStart = from;
      try (JsonParser parser = FACTORY.createParser(value, from, value.length - from)) {
        JsonToken token = parser.nextToken();
        if (token == null && from == 0) {
          sink.reject(Rejection.MALFORMED, "the record is empty");
        }
        for (; token != null; token = parser.nextToken()) {
          valueStart = from + (int) Math.max(0, parser.currentTokenLocation().getByteOffset());
          if (token == JsonToken.START_ARRAY) {
            while (parser.nextToken() != JsonToken.END_ARRAY) {
              readArrival(parser, key, timestampNanos, sink);
            }
          } else {
            readArrival(parser, key, timestampNanos, sink);
          }
          valueStart =
              skipSpace(value, from + (int) Math.max(0, parser.currentLocation().getByteOffset()));
        }
        return;
      } catch (IOException e) {
        String cause =
            e instanceof JsonProcessingException json ? json.getOriginalMessage() : e.getMessage();
        sink.reject(Rejection.MALFORMED, "not valid JSON: " + Texts.quote(String.valueOf(cause)));
        from = nextLineOfObject(value, valueStart);
      }
    } while (from < value.length);
  }

  private static int skipSpace(byte[] value, int from) {
    int at = from;
    while (at < value.length && Character.isWhitespace(value[at])) {
      at++;
    }
    return at;
  }

  /** Where reading can resume. Inside a broken array it cannot: its items would count twice. */
  private static int nextLineOfObject(byte[] value, int brokenAt) {
    if (brokenAt < value.length && value[brokenAt] != '[') {
      for (int at = brokenAt + 1; at < value.length; at++) {
        if (value[at - 1] == '\n' && value[at] == '{') {
          return at;
        }
      }
    }
    return value.length;
  }

  private void readArrival(
      JsonParser parser, @Nullable String key, OptionalLong timestampNanos, Sink sink)
      throws IOException {
    if (parser.currentToken() != JsonToken.START_OBJECT) {
      parser.skipChildren();
      sink.reject(Rejection.MALFORMED, "an arrival must be a JSON object");
      return;
    }
    fields.clear();
    boolean known = false;
    boolean any = false;
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      int field = ArrivalFields.NAMES.indexOf(name);
      if (parser.nextToken() != JsonToken.VALUE_NULL && field >= 0) {
        fields.set(field, parser.getText());
      }
      parser.skipChildren();
      known |= field >= 0;
      any = true;
    }
    if (any && !known) {
      sink.reject(Rejection.MALFORMED, "the object has none of the keys " + ArrivalFields.NAMES);
      return;
    }
    try {
      sink.accept(fields.read(key, timestampNanos));
    } catch (BadRecordException e) {
      sink.reject(e.reason, e.problem);
    }
  }

  /** One arrival as an object, leaving out what is at its default. */
  public static byte[] encode(String stream, Arrival arrival) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(64);
    try (JsonGenerator json = FACTORY.createGenerator(bytes)) {
      json.writeStartObject();
      json.writeStringField("stream", stream);
      json.writeFieldName("time");
      json.writeNumber(Seconds.format(arrival.timeNanos()));
      if (arrival.bytes() > 0) {
        json.writeNumberField("bytes", arrival.bytes());
      }
      if (arrival.packets() > 1) {
        json.writeNumberField("packets", arrival.packets());
      }
      if (arrival.durationNanos() > 0) {
        json.writeFieldName("duration");
        json.writeNumber(Seconds.format(arrival.durationNanos()));
      }
      if (arrival.samplingRate() > 1) {
        json.writeNumberField("sampling_rate", arrival.samplingRate());
      }
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
