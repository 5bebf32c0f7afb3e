package io.queuecast.network;

import io.queuecast.numerics.Require;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;

/**
 * A first-in first-out queue and its transmitter.
 *
 * @param latencySeconds from the end of sending to the arrival at the next link or the exit
 * @param overheadBytes sent and buffered with each packet, and missing from its size; may be
 *     negative
 * @param captured where its recorded arrivals were seen
 */
public record Link(
    String name,
    Service service,
    Buffer buffer,
    double latencySeconds,
    double overheadBytes,
    CapturePoint captured) {
  public Link(String name, Service service, Buffer buffer) {
    this(name, service, buffer, 0);
  }

  public Link(String name, Service service, Buffer buffer, double latencySeconds) {
    this(name, service, buffer, latencySeconds, 0, CapturePoint.UNKNOWN);
  }

  public Link {
    Require.notNegative("a latency", latencySeconds);
    Require.that(
        service instanceof Service.Rate || !(buffer instanceof Buffer.Bytes),
        "a buffer in bytes needs a link with a rate; give this one in packets");
    Require.that(Double.isFinite(overheadBytes), "an overhead must be finite");
    Require.that(
        service instanceof Service.Rate || overheadBytes == 0,
        "an overhead needs a link with a rate");
  }

  /** The bytes that it sends for a packet of this size. A negative overhead leaves at least one. */
  public double sentBytes(double packetBytes) {
    return overheadBytes == 0 ? packetBytes : Math.max(1, packetBytes + overheadBytes);
  }

  /** The mean time that it takes over a packet of this size. */
  public double serviceSeconds(double packetBytes) {
    return service.meanSeconds(sentBytes(packetBytes));
  }

  /** How many packets of one size it holds; infinite if unlimited, and not always whole. */
  public double capacity(double packetBytes) {
    return buffer instanceof Buffer.Packets packets
        ? packets.count()
        : buffer.bytes(1) / sentBytes(packetBytes);
  }

  /** A link like this one, with another name, service and buffer. */
  public Link with(String newName, Service newService, Buffer newBuffer) {
    return new Link(newName, newService, newBuffer, latencySeconds, overheadBytes, captured);
  }
}
