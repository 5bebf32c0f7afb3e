package io.queuecast.agent.ingest;

import io.queuecast.forecast.Arrival;

/** Receives one stream's arrivals. */
public interface StreamSink {
  void accept(Arrival arrival);

  /** A single packet, for which a sink can do without an {@link Arrival}. */
  default void packet(long timeNanos, long bytes) {
    accept(Arrival.of(timeNanos, bytes));
  }
}
