package io.queuecast.snapshot;

import java.util.List;

/** What the records of a window's steps were like, by step and stream. */
@SuppressWarnings("ArrayRecordComponent") // A snapshot is written or read, never compared.
public record InputSnapshot(long lastLeftOutNanos, List<double[][]> steps) {
  /**
   * The arrivals that wait for their steps to end.
   *
   * @param streams the names that their indices stand for; empty for a declared stream
   */
  public record Pending(List<String> streams, List<Step> steps) {}

  /** One step's arrivals, in columns. */
  public record Step(
      long startNanos,
      boolean leftOut,
      List<long[]> blurs,
      long[] timesNanos,
      int[] streams,
      double[] packetBytes,
      long[] packets,
      long[] samplingRates) {}
}
