package io.queuecast.network;

import io.queuecast.numerics.Require;

/**
 * Traffic that enters the network at one link.
 *
 * @param packetBytes the size of packets that arrive without one
 */
public record PacketStream(String name, String entry, double packetBytes) {
  public PacketStream {
    Require.positive("a packet size", packetBytes);
  }
}
