package io.queuecast.agent.ingest;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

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

  /** Writes the length of the text in UTF-8, and then that. */
  public static void writeText(String text, ByteBuffer out) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    write(bytes.length, out);
    out.put(bytes);
  }

  public static String readText(ByteBuffer in) {
    long length = read(in);
    if (length < 1 || length > Math.min(in.remaining(), 3 * ArrivalFields.LONGEST_NAME)) {
      throw new IllegalArgumentException("a name's length is out of range");
    }
    byte[] text = new byte[(int) length];
    in.get(text);
    return new String(text, StandardCharsets.UTF_8);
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
