package io.queuecast.agent.ingest;

import io.queuecast.forecast.Arrival;
import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** The compact form of many arrivals. {@code docs/inputs.md} specifies it. */
public final class BinaryBatch {
  /** The mark, the version, and the length of the rest. */
  static final int HEADER = 8;

  private static final int MARK = 0x89_51_43;
  private static final int VERSION = 1;
  private static final int LONGEST_ROW = 7 * Varints.LONGEST;

  private final Map<String, Integer> streams = new LinkedHashMap<>();
  private ByteBuffer rows = ByteBuffer.allocate(256);
  private int nameBytes;
  private long time;

  public void add(String stream, Arrival arrival) {
    if (rows.remaining() < LONGEST_ROW) {
      rows = ByteBuffer.allocate(2 * rows.capacity()).put(rows.flip());
    }
    Integer index = streams.get(stream);
    if (index == null) {
      index = streams.size();
      streams.put(stream, index);
      nameBytes += Varints.LONGEST + 3 * stream.length();
    }
    boolean plain =
        arrival.packets() == 1
            && arrival.durationNanos() == 0
            && arrival.samplingRate() == 1
            && arrival.tickNanos() == 0;
    Varints.write(index << 1 | (plain ? 0 : 1), rows);
    Varints.write(arrival.timeNanos() - time, rows);
    Varints.write(arrival.bytes(), rows);
    if (!plain) {
      Varints.write(arrival.packets(), rows);
      Varints.write(arrival.durationNanos(), rows);
      Varints.write(arrival.samplingRate(), rows);
      Varints.write(arrival.tickNanos(), rows);
    }
    time = arrival.timeNanos();
  }

  public boolean isEmpty() {
    return streams.isEmpty();
  }

  /** At least as many bytes as {@link #toBytes} gives. */
  public int size() {
    return HEADER + Varints.LONGEST + nameBytes + rows.position();
  }

  public byte[] toBytes() {
    ByteBuffer out = ByteBuffer.allocate(size()).putInt(MARK << 8 | VERSION).putInt(0);
    Varints.write(streams.size(), out);
    streams.keySet().forEach(stream -> Varints.writeText(stream, out));
    out.put(rows.array(), 0, rows.position()).putInt(Integer.BYTES, out.position() - HEADER);
    return Arrays.copyOf(out.array(), out.position());
  }

  static boolean startsWithMark(byte[] bytes) {
    return bytes.length >= Integer.BYTES && ByteBuffer.wrap(bytes).getInt() >>> 8 == MARK;
  }

  /** The length of the whole batch that begins with this header. */
  static int length(byte[] header) throws IOException {
    long length =
        header.length < HEADER
            ? HEADER
            : HEADER + Integer.toUnsignedLong(ByteBuffer.wrap(header).getInt(Integer.BYTES));
    if (length > RecordDecoder.LONGEST) {
      throw new IOException("a batch claims " + length + " bytes, and may have at most 16 MiB");
    }
    return (int) length;
  }

  /**
   * Reads the batch that fills the buffer.
   *
   * @throws IllegalArgumentException at the first thing that is wrong, after the rows before it
   */
  public static void read(ByteBuffer in, BiConsumer<String, Arrival> sink) {
    try {
      int mark = in.getInt();
      if (mark != (MARK << 8 | VERSION)) {
        throw new IllegalArgumentException(
            "it is not of version " + VERSION + ", the latest that this release reads");
      } else if (in.getInt() != in.remaining()) {
        throw new IllegalArgumentException("it is not as long as its header says");
      }
      List<String> streams = new ArrayList<>();
      for (long left = within(in, 0, in.remaining(), "the count of names"); left > 0; left--) {
        streams.add(Varints.readText(in));
      }
      for (long time = 0; in.hasRemaining(); ) {
        int head = (int) within(in, 0, 2L * streams.size() - 1, "a stream's index");
        time += Varints.read(in);
        long bytes = Varints.read(in);
        Arrival arrival =
            (head & 1) == 0
                ? Arrival.of(time, bytes)
                : new Arrival(
                    time,
                    within(in, 1, ArrivalFields.MOST_PACKETS, "a count of packets"),
                    bytes,
                    within(in, 0, ArrivalFields.LONGEST_DURATION_NANOS, "a duration"),
                    within(in, 1, ArrivalFields.MOST_SAMPLING_RATE, "a sampling rate"),
                    within(in, 0, ArrivalFields.LONGEST_DURATION_NANOS, "a tick"));
        if (bytes > arrival.packets() * ArrivalFields.MOST_PACKET_BYTES
            || (bytes > 0 && bytes < arrival.packets())) {
          throw new IllegalArgumentException("a size is out of range");
        }
        sink.accept(streams.get(head >> 1), arrival);
      }
    } catch (BufferUnderflowException e) {
      throw new IllegalArgumentException("it is cut short", e);
    }
  }

  private static long within(ByteBuffer in, long least, long most, String what) {
    long value = Varints.read(in);
    if (value < least || value > most) {
      throw new IllegalArgumentException(what + " is out of range");
    }
    return value;
  }
}
