package io.queuecast.agent.pipeline;

import io.queuecast.agent.ingest.Varints;
import io.queuecast.forecast.Arrival;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A message on the batches topic: the arrivals that one source partition held for one group of
 * links, or, with no arrivals, word of how far that partition has been read.
 *
 * <p>Layout: a version byte; the source and the streams' names as length-prefixed UTF-8; then rows
 * of variable-length integers, each time being a difference from the one before.
 */
final class Batch {
  private static final byte VERSION = 1;
  private static final int LONGEST_ROW = 6 * Varints.LONGEST;

  /** A batch is sent once its rows pass this, far below Kafka's limit on a record. */
  private static final int FULL_BYTES = 128 << 10;

  /** Receives the rows of a batch. */
  interface Rows {
    void accept(String stream, Arrival arrival);
  }

  /** The source partition, as {@code topic-partition}. */
  final String source;

  /** With arrivals, when they were sent on; without, when the source was last read to its end. */
  final long wallMillis;

  private final List<String> streams = new ArrayList<>();
  private final ByteBuffer rows;

  Batch(byte[] message) {
    rows = ByteBuffer.wrap(message);
    byte version = rows.get();
    if (version != VERSION) {
      throw new IllegalArgumentException(
          "batch format " + version + " is not known to this release");
    }
    source = readText(rows);
    wallMillis = rows.getLong();
    for (int i = (int) Varints.read(rows); i > 0; i--) {
      streams.add(readText(rows));
    }
  }

  void forEach(Rows sink) {
    for (long time = 0; rows.hasRemaining(); ) {
      int head = (int) Varints.read(rows);
      time += Varints.read(rows);
      long bytes = Varints.read(rows);
      Arrival arrival =
          (head & 1) == 0
              ? Arrival.of(time, bytes)
              : new Arrival(
                  time, Varints.read(rows), bytes, Varints.read(rows), Varints.read(rows));
      sink.accept(streams.get(head >> 1), arrival);
    }
  }

  private static String readText(ByteBuffer in) {
    byte[] text = new byte[(int) Varints.read(in)];
    in.get(text);
    return new String(text, StandardCharsets.UTF_8);
  }

  /** Collects rows into a message. */
  static final class Writer {
    private final Map<String, Integer> streams = new LinkedHashMap<>();
    private ByteBuffer rows = ByteBuffer.allocate(256);
    private long time;

    void add(String stream, Arrival arrival) {
      if (rows.remaining() < LONGEST_ROW) {
        rows = ByteBuffer.allocate(2 * rows.capacity()).put(rows.flip());
      }
      boolean plain =
          arrival.packets() == 1 && arrival.durationNanos() == 0 && arrival.samplingRate() == 1;
      int index = streams.computeIfAbsent(stream, name -> streams.size());
      Varints.write(index << 1 | (plain ? 0 : 1), rows);
      Varints.write(arrival.timeNanos() - time, rows);
      Varints.write(arrival.bytes(), rows);
      if (!plain) {
        Varints.write(arrival.packets(), rows);
        Varints.write(arrival.durationNanos(), rows);
        Varints.write(arrival.samplingRate(), rows);
      }
      time = arrival.timeNanos();
    }

    boolean isFull() {
      return rows.position() >= FULL_BYTES;
    }

    byte[] finish(String source, long wallMillis) {
      int texts =
          Stream.concat(Stream.of(source), streams.keySet().stream())
              .mapToInt(text -> 5 + 3 * text.length())
              .sum();
      ByteBuffer out = ByteBuffer.allocate(14 + texts + rows.position()).put(VERSION);
      writeText(source, out);
      out.putLong(wallMillis);
      Varints.write(streams.size(), out);
      streams.keySet().forEach(stream -> writeText(stream, out));
      out.put(rows.flip());
      return Arrays.copyOf(out.array(), out.position());
    }

    private static void writeText(String text, ByteBuffer out) {
      byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
      Varints.write(bytes.length, out);
      out.put(bytes);
    }
  }
}
