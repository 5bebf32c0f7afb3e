package io.queuecast.agent.ingest;

import java.nio.ByteBuffer;

/**
 * Integers in 1 to 10 bytes: zigzag-signed, seven bits a byte, the lowest first, as in protobuf.
 */
public final class Varints {
  public static final int LONGEST = 10;

  private Varints() {}

  public static void write(long value, ByteBuffer out) {
    long rest = value << 1 ^ value >> 63;
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
  }

  public static long read(ByteBuffer in) {
    long zigzag = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      byte next = in.get();
      zigzag |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return zigzag >>> 1 ^ -(zigzag & 1);
      }
    }
    throw new IllegalArgumentException("an integer is longer than " + LONGEST + " bytes");
  }
}
