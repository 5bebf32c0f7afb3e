package io.queuecast.agent.ingest.capture;

import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import java.nio.ByteBuffer;

/**
 * Where a capture saw a packet.
 *
 * @param index of the interface: the host's own where the capture gives that, and else its place in
 *     the file
 * @param name empty if it is not recorded
 * @param direction {@code in}, {@code out}, or empty if it is not recorded
 */
record CapturePort(long index, String name, String direction) {
  private static final int LINUX_OUTGOING = 4;

  /** By the two lowest bits of pcapng's flags. */
  CapturePort withFlags(int flags) {
    return new CapturePort(index, name, (flags & 3) == 1 ? "in" : (flags & 3) == 2 ? "out" : "");
  }

  /** By Linux's type of packet. */
  CapturePort withPacketType(int type) {
    return new CapturePort(index, name, type == LINUX_OUTGOING ? "out" : "in");
  }

  /** With what the frame's own header adds, as that of Linux's "any" device does. */
  CapturePort refined(int linkType, ByteBuffer frame) {
    if (linkType == 113 && frame.limit() >= 2) {
      return withPacketType(frame.getChar(0));
    } else if (linkType == 276 && frame.limit() >= 11) {
      return new CapturePort(Integer.toUnsignedLong(frame.getInt(4)), "", "")
          .withPacketType(frame.get(10));
    }
    return linkType == 204 && frame.limit() >= 1 ? withFlags(frame.get(0) == 0 ? 1 : 2) : this;
  }

  void addTo(ArrivalFields fields) {
    fields.set(Field.IN_INTERFACE, index);
    if (direction.equals("out")) {
      fields.set(Field.OUT_INTERFACE, index);
    }
    fields.set(Field.INTERFACE_NAME, name);
    fields.set(Field.DIRECTION, direction);
  }
}
