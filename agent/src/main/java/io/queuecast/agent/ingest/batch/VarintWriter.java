package io.queuecast.agent.ingest.batch;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * Writes integers in 1 to 10 bytes: zigzag-signed, seven bits a byte, the lowest first, as protobuf
 * does.
 */
public final class VarintWriter {
  private static final int LONGEST = 10;

  private byte[] bytes = new byte[64];
  private int size;

  public VarintWriter add(long value) {
    reserve(LONGEST);
    byte[] out = bytes;
    int at = size;
    long rest = value << 1 ^ value >> 63;
    if (rest >>> 14 == 0) { // One byte or two, with no branch to mispredict.
      int more = (int) ((0x7F - rest) >>> 63);
      out[at] = (byte) ((rest & 0x7F) | (more << 7));
      out[at + 1] = (byte) (rest >>> 7);
      size = at + 1 + more;
      return this;
    }
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      out[at++] = (byte) (rest | 0x80);
    }
    out[at] = (byte) rest;
    size = at + 1;
    return this;
  }

  /** Writes the length of the text in UTF-8, and then that. */
  public VarintWriter add(String text) {
    byte[] encoded = text.getBytes(StandardCharsets.UTF_8);
    return add(encoded, encoded.length);
  }

  /** Writes the length of another's bytes, and then those. */
  public VarintWriter add(VarintWriter other) {
    return add(other.bytes, other.size);
  }

  private VarintWriter add(byte[] more, int length) {
    add(length).reserve(length);
    System.arraycopy(more, 0, bytes, size, length);
    size += length;
    return this;
  }

  private void reserve(int more) {
    if (bytes.length - size < more) {
      bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, size + more));
    }
  }

  public int size() {
    return size;
  }

  public void clear() {
    size = 0;
  }

  /** These bytes, and then some more. */
  public byte[] followedBy(byte[] more) {
    ByteBuffer out = ByteBuffer.allocate(size + more.length);
    copyTo(out);
    return out.put(more).array();
  }

  void copyTo(ByteBuffer out) {
    out.put(bytes, 0, size);
  }
}
