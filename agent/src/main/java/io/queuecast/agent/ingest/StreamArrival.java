package io.queuecast.agent.ingest;

import io.queuecast.forecast.Arrival;
import org.jspecify.annotations.Nullable;

/**
 * An arrival and its stream.
 *
 * @param stream the stream's name, or null if the input does not say
 */
public record StreamArrival(@Nullable String stream, Arrival arrival) {}
