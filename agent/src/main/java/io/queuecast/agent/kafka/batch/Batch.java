package io.queuecast.agent.kafka.batch;

import io.queuecast.agent.ingest.StreamSink;
import io.queuecast.agent.ingest.batch.BadBatchException;
import io.queuecast.agent.ingest.batch.BinaryBatch;
import io.queuecast.agent.ingest.batch.VarintReader;
import io.queuecast.agent.ingest.batch.VarintWriter;
import java.util.function.Function;

/**
 * A message on the batches topic: the arrivals that one source partition held for one group of
 * links, or, with no arrivals, word of how far that partition has been read. {@code
 * docs/architecture.md} gives the layout.
 */
public final class Batch {
  private static final int VERSION = 1;

  /** The source partition, as {@code topic-partition}. */
  public final String source;

  /**
   * Tells the source's topic from an earlier one of its name, whose offsets meant other records.
   */
  public final long topicId;

  /** With arrivals, when they were sent on; without, when the source was last read to its end. */
  public final long wallMillis;

  /** How far the source's newest record was ahead of these, by their Kafka timestamps. */
  public final long behindMillis;

  private final VarintReader records;
  private final VarintReader rows;

  /**
   * Reads a message's head.
   *
   * @throws BadBatchException if it is damaged, or from a later release
   */
  public Batch(byte[] message) {
    rows = new VarintReader(message);
    long version = rows.next();
    if (version != VERSION) {
      throw new BadBatchException(
          "it has format " + version + ", and this release reads " + VERSION);
    }
    source = rows.text();
    topicId = rows.next();
    wallMillis = rows.next();
    behindMillis = rows.next();
    records = rows.part();
  }

  /**
   * Moves a position in the source to this batch's end, and returns how many rows lay before it, or
   * more if all did.
   */
  public long repeated(SourcePosition taken) {
    long repeated = 0;
    long offset = 0;
    for (long before = records.next(); records.remaining() > 0; before = 0) {
      offset += records.next();
      repeated += taken.pass(topicId, offset, before, records.next());
    }
    return repeated;
  }

  /**
   * Reads the arrivals, once, but for so many of the first, and returns how many there are in all.
   */
  public long read(long skipped, Function<String, StreamSink> sinks) {
    return BinaryBatch.read(rows, skipped, sinks);
  }

  /** Arrivals that are ready to be sent. */
  public static final class Body {
    /** For a message that only reports progress. */
    public static final Body NONE =
        new Body(new VarintWriter().add(0), new BinaryBatch().toBytes());

    private final VarintWriter records;
    private final byte[] rows;

    private Body(VarintWriter records, byte[] rows) {
      this.records = records;
      this.rows = rows;
    }

    /**
     * A source record that is itself a batch. Its length stands for its count of rows, which is
     * less.
     */
    static Body whole(long offset, byte[] batch) {
      return new Body(new VarintWriter().add(0).add(offset).add(batch.length), batch);
    }

    public byte[] message(String source, long topicId, long wallMillis, long behindMillis) {
      return new VarintWriter()
          .add(VERSION)
          .add(source)
          .add(topicId)
          .add(wallMillis)
          .add(behindMillis)
          .add(records)
          .followedBy(rows);
    }
  }

  /** Gathers one source's arrivals for one group, message after message. */
  public static final class Builder {
    public final BinaryBatch rows = new BinaryBatch();

    /** The rows of the first record that were sent earlier; then each record's offset and rows. */
    private VarintWriter records = new VarintWriter();

    private long listedOffset;
    private long offset = -1;
    private long rowsOfRecord;
    private long unlisted;

    /** Notes that a row from the record at this offset is about to be added. */
    public void from(long recordOffset) {
      if (recordOffset != offset) {
        list();
        offset = recordOffset;
        rowsOfRecord = 0;
      }
      if (rows.size() == 0) {
        records.add(rowsOfRecord);
        listedOffset = 0;
      }
      rowsOfRecord++;
      unlisted++;
    }

    private void list() {
      if (unlisted > 0) {
        records.add(offset - listedOffset).add(unlisted);
        listedOffset = offset;
        unlisted = 0;
      }
    }

    int size() {
      return rows.size() + records.size();
    }

    /** All that was added since it was last taken, which must be a row or more. */
    public Body take() {
      list();
      Body body = new Body(records, rows.toBytes());
      records = new VarintWriter();
      rows.clear();
      return body;
    }
  }
}
