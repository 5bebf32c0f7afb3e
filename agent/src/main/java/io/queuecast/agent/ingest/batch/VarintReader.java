package io.queuecast.agent.ingest.batch;

import io.queuecast.agent.ingest.fields.ArrivalFields;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Reads what a {@link VarintWriter} wrote, or throws a {@link BadBatchException}. */
public final class VarintReader {

  private final byte[] bytes;
  private final int end;
  private int at;

  public VarintReader(byte[] bytes) {
    this(bytes, 0, bytes.length);
  }

  private VarintReader(byte[] bytes, int from, int end) {
    this.bytes = bytes;
    this.end = end;
    at = from;
  }

  public int remaining() {
    return end - at;
  }

  /**
   * Most take one byte or two, in no order that a processor could predict, so that needs no branch.
   */
  public long next() {
    int place = at;
    if (place + 1 < end && (bytes[place] & bytes[place + 1]) >= 0) {
      int more = bytes[place] >> 7;
      long zigzag = (bytes[place] & 0x7F) | (bytes[place + 1] << 7 & more);
      at = place + 1 - more;
      return zigzag >>> 1 ^ -(zigzag & 1);
    }
    return nextOfAnyLength();
  }

  private long nextOfAnyLength() {
    long zigzag = 0;
    int place = at;
    for (int shift = 0; shift < Long.SIZE && place < end; shift += 7) {
      byte next = bytes[place++];
      zigzag |= (next & 0x7FL) << shift;
      if (next >= 0) {
        at = place;
        return zigzag >>> 1 ^ -(zigzag & 1);
      }
    }
    throw new BadBatchException(
        place < end ? "an integer is longer than 10 bytes" : "it is cut short");
  }

  long within(long least, long most, String what) {
    long value = next();
    if (value < least || value > most) {
      throw new BadBatchException(what + " is out of range");
    }
    return value;
  }

  /** Four bytes, big-endian. */
  int fixedInt() {
    if (remaining() < Integer.BYTES) {
      throw new BadBatchException("it is cut short");
    }
    at += Integer.BYTES;
    return ByteBuffer.wrap(bytes).getInt(at - Integer.BYTES);
  }

  public String text() {
    VarintReader text = part(1, 3 * ArrivalFields.LONGEST_NAME, "a name's length");
    return new String(bytes, text.at, text.remaining(), StandardCharsets.UTF_8);
  }

  /** The bytes of another writer, which this reader then passes over. */
  public VarintReader part() {
    return part(0, Integer.MAX_VALUE, "a length");
  }

  private VarintReader part(int least, int most, String what) {
    int length = (int) within(least, most, what);
    if (length > remaining()) {
      throw new BadBatchException(what + " is out of range");
    }
    at += length;
    return new VarintReader(bytes, at - length, at);
  }
}
