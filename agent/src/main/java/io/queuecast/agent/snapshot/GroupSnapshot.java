package io.queuecast.agent.snapshot;

import java.util.List;

/**
 * One group's place in its input, and its forecaster.
 *
 * @param heardMillis when the last batch with new arrivals was decoded, on the wall clock
 * @param forecaster as {@code Forecaster.save} gives it
 */
@SuppressWarnings("ArrayRecordComponent") // A snapshot is written or read, never compared.
public record GroupSnapshot(
    long heardMillis, List<Position> positions, Clock clock, byte[] forecaster) {
  /** The last row taken from one source partition. */
  public record Position(String source, long topicId, long offset, long rows) {}

  /**
   * The group's event time.
   *
   * @param lateSinceMillis since when every arrival has been far too late; 0 if the last was not
   * @param marks the newest arrival's time, by the wall time at which it came
   */
  public record Clock(long lateSinceMillis, List<Source> sources, List<Mark> marks) {}

  /** How far one source has got. */
  public record Source(String name, long frontierNanos) {}

  /** A time on the wall clock, and on the arrivals' own. */
  public record Mark(long wallMillis, long nanos) {}
}
