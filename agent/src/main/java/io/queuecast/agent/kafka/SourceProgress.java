package io.queuecast.agent.kafka;

/**
 * Works out, for one source partition, the latest wall time as of which all of it has been read.
 */
final class SourceProgress {
  private long nextOffset;
  private long readUpTo;
  private long drainedAtMillis;

  /** The end that reading is now heading for, and when it was the end. */
  private long targetOffset;

  private long targetMillis;

  private long offsetAtLastCheck;
  private long positionAtLastCheck = -1;

  void read(long offset) {
    nextOffset = offset + 1;
  }

  /**
   * Takes a new sighting of the partition's end, and returns the wall time, or 0 if there is none.
   *
   * @param position the offset that the consumer will fetch next
   */
  long check(long endOffset, long endMillis, long position) {
    // Offsets can lie unread yet hold nothing: transaction markers, and all that a restart skips.
    // Whatever had been fetched by the last check would have been handed over since, if anything.
    boolean quiet = nextOffset == offsetAtLastCheck;
    readUpTo = Math.max(readUpTo, quiet ? positionAtLastCheck : nextOffset);
    offsetAtLastCheck = nextOffset;
    positionAtLastCheck = position;
    if (readUpTo >= targetOffset) {
      drainedAtMillis = readUpTo >= endOffset ? endMillis : targetMillis;
      targetOffset = endOffset;
      targetMillis = endMillis;
    }
    return drainedAtMillis;
  }

  /** How many records lie between what has been read and an end. */
  long behind(long endOffset) {
    return Math.max(0, endOffset - Math.max(readUpTo, positionAtLastCheck));
  }
}
