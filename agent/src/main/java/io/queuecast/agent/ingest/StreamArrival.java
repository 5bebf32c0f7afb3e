package io.queuecast.agent.ingest;

import io.queuecast.forecast.Arrival;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An arrival and its stream.
 *
 * @param stream the stream's name, or null if neither the input nor a rule says
 * @param attributes where there is no stream, what other rules could go by
 */
public record StreamArrival(
    @Nullable String stream, Arrival arrival, Map<Field, String> attributes) {
  public StreamArrival(@Nullable String stream, Arrival arrival) {
    this(stream, arrival, Map.of());
  }
}
