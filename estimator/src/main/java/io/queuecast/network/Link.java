package io.queuecast.network;

import io.queuecast.numerics.Require;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;

/**
 * A first-in first-out queue and its transmitter.
 *
 * @param latencySeconds from the end of sending to the arrival at the next link or the exit
 */
public record Link(String name, Service service, Buffer buffer, double latencySeconds) {
  public Link(String name, Service service, Buffer buffer) {
    this(name, service, buffer, 0);
  }

  public Link {
    Require.notNegative("a latency", latencySeconds);
    Require.that(
        service instanceof Service.Rate || !(buffer instanceof Buffer.Bytes),
        "a buffer in bytes needs a link with a rate; give this one in packets");
  }

  /** How many packets of one size it holds; infinite if unlimited, and not always whole. */
  public double capacity(double packetBytes) {
    return buffer instanceof Buffer.Packets packets
        ? packets.count()
        : buffer.bytes(packetBytes) / packetBytes;
  }
}
