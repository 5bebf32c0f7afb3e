package io.queuecast.network;

import io.queuecast.numerics.Require;
import io.queuecast.queue.Buffer;

/** A first-in first-out queue and its transmitter. */
public record Link(String name, double bitsPerSecond, Buffer buffer) {
  public Link {
    Require.positive("a link's rate", bitsPerSecond);
  }
}
