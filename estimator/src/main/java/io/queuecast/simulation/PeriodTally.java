package io.queuecast.simulation;

import io.queuecast.horizon.Period;

/** Cuts an objective's packets into periods and reports each as it ends. Not thread-safe. */
public final class PeriodTally {
  /** Hears of each period twice, in turn. */
  public interface Listener {
    /** An interval's time has come, or a block's first packet. */
    default void began(long startNanos) {}

    void ended(long startNanos, long packets, long lost);
  }

  private final long intervalNanos;
  private final long blockPackets;
  private final Listener listener;
  private long start;
  private boolean begun;
  private long packets;
  private long lost;

  /** Tallies the periods that start at or after {@code fromNanos}. */
  public PeriodTally(Period period, long fromNanos, Listener listener) {
    this.listener = listener;
    intervalNanos = period instanceof Period.Interval interval ? interval.nanos() : 0;
    blockPackets = period instanceof Period.Block block ? block.packets() : 0;
    start =
        intervalNanos == 0 ? fromNanos : -Math.floorDiv(-fromNanos, intervalNanos) * intervalNanos;
  }

  /** Counts packets of one instant: first those that got through, then those lost. */
  public void add(long timeNanos, long delivered, long dropped) {
    if (blockPackets > 0) {
      fill(timeNanos, delivered, false);
      fill(timeNanos, dropped, true);
    } else if (timeNanos >= start) {
      advanceTo(timeNanos);
      packets += delivered + dropped;
      lost += dropped;
    }
  }

  /** Ends the intervals that are over by this time. */
  public void advanceTo(long timeNanos) {
    while (intervalNanos > 0 && timeNanos >= start) {
      begin();
      if (timeNanos - start < intervalNanos) {
        return;
      }
      end();
      start += intervalNanos;
    }
  }

  private void begin() {
    if (!begun) {
      begun = true;
      listener.began(start);
    }
  }

  private void fill(long timeNanos, long count, boolean dropped) {
    for (long left = count; left > 0; ) {
      start = begun ? start : timeNanos;
      begin();
      long taken = Math.min(left, blockPackets - packets);
      packets += taken;
      lost += dropped ? taken : 0;
      left -= taken;
      if (packets == blockPackets) {
        end();
      }
    }
  }

  private void end() {
    listener.ended(start, packets, lost);
    begun = false;
    packets = 0;
    lost = 0;
  }
}
