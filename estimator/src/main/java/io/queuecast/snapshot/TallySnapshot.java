package io.queuecast.snapshot;

import java.util.List;

/** An objective's periods whose packets are still being counted. */
public record TallySnapshot(List<Counts> periods, boolean closed, long nextStart, long entered) {
  /** One of those. */
  public record Counts(long start, long first, long packets, long settled, long bad) {}
}
