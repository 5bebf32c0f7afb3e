package io.queuecast.agent.ingest.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.TraceReader;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import io.queuecast.agent.ingest.fields.Lines;
import io.queuecast.agent.text.Texts;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Reads a file of JSON: an object a line, or else one document that is streamed. */
public final class JsonReader implements TraceReader {
  private final ArrivalFields fields;
  private final JsonArrivals json;
  private final Lines lines;
  private final @Nullable JsonParser document;
  private String producer = "";

  public JsonReader(BufferedReader text, boolean array, InputSettings settings) throws IOException {
    fields = new ArrivalFields(settings, true);
    json = new JsonArrivals(settings, fields);
    text.mark(Lines.LONGEST + (1 << 16));
    Lines ahead = new Lines(text);
    String first = array ? null : ahead.next();
    while (first != null && first.isBlank()) {
      first = ahead.next();
    }
    boolean byLine = first != null && first.strip().endsWith("}");
    text.reset();
    lines = new Lines(text);
    document = byLine ? null : JsonArrivals.FACTORY.createParser(text);
  }

  @Override
  public boolean read(ArrivalSink sink) throws IOException {
    boolean more = document == null ? readLine(sink) : readItem(document, sink);
    producer = producer.isEmpty() ? fields.producer : producer;
    if (!more) {
      fields.end(sink);
    }
    return more;
  }

  private boolean readLine(ArrivalSink sink) throws IOException {
    String line = lines.next();
    if (line != null && !Texts.trimmed(line).isEmpty()) {
      json.decode(line.getBytes(StandardCharsets.UTF_8), null, OptionalLong.empty(), sink);
    }
    return line != null;
  }

  private boolean readItem(JsonParser parser, ArrivalSink sink) throws IOException {
    try {
      JsonToken token = parser.nextToken();
      if (token != null && token != JsonToken.START_ARRAY && token != JsonToken.END_ARRAY) {
        json.readArrival(parser, null, OptionalLong.empty(), sink);
      }
      return token != null;
    } catch (JsonProcessingException e) {
      throw new IOException(JsonArrivals.explain(e), e);
    }
  }

  @Override
  public String format() {
    return producer.isEmpty() ? "json" : producer + (producer.equals("tshark") ? "-ek" : "-json");
  }

  @Override
  public long position() {
    return document == null ? lines.number() : document.currentLocation().getLineNr();
  }
}
