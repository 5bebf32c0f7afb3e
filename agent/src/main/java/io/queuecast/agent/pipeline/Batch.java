package io.queuecast.agent.pipeline;

import io.queuecast.agent.ingest.BinaryBatch;
import io.queuecast.agent.ingest.Varints;
import io.queuecast.forecast.Arrival;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.BiConsumer;

/**
 * A message on the batches topic: the arrivals that one source partition held for one group of
 * links, or, with no arrivals, word of how far that partition has been read.
 *
 * <p>Layout: a version byte, the source as length-prefixed UTF-8, the wall time, and a {@link
 * BinaryBatch}.
 */
final class Batch {
  private static final byte VERSION = 1;

  /** The source partition, as {@code topic-partition}. */
  final String source;

  /** With arrivals, when they were sent on; without, when the source was last read to its end. */
  final long wallMillis;

  private final ByteBuffer rows;

  Batch(byte[] message) {
    rows = ByteBuffer.wrap(message);
    byte version = rows.get();
    if (version != VERSION) {
      throw new IllegalArgumentException(
          "batch format " + version + " is not known to this release");
    }
    source = Varints.readText(rows);
    wallMillis = rows.getLong();
  }

  void forEach(BiConsumer<String, Arrival> sink) {
    BinaryBatch.read(rows, sink);
  }

  static byte[] message(String source, long wallMillis, BinaryBatch arrivals) {
    ByteBuffer out =
        ByteBuffer.allocate(2 * Varints.LONGEST + 3 * source.length() + arrivals.size())
            .put(VERSION);
    Varints.writeText(source, out);
    out.putLong(wallMillis).put(arrivals.toBytes());
    return Arrays.copyOf(out.array(), out.position());
  }
}
