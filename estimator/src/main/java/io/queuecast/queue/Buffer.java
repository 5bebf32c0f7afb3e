package io.queuecast.queue;

import io.queuecast.numerics.Require;

/** How much a link holds, the packet being sent included. */
public sealed interface Buffer {
  /** Never drops. */
  record Unlimited() implements Buffer {}

  /** Drops an arrival that finds this many packets. */
  record Packets(int count) implements Buffer {
    public Packets {
      Require.positive("a buffer's packets", count);
    }
  }

  /** Drops an arrival whose bytes, added to those not yet sent, would exceed this many. */
  record Bytes(long count) implements Buffer {
    public Bytes {
      Require.positive("a buffer's bytes", (double) count);
    }
  }

  /** The bytes it holds when filled with packets of one size; infinite if unlimited. */
  default double bytes(double packetBytes) {
    if (this instanceof Packets packets) {
      return packets.count() * packetBytes;
    }
    return this instanceof Bytes bytes ? (double) bytes.count() : Double.POSITIVE_INFINITY;
  }
}
