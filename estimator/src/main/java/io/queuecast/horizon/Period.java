package io.queuecast.horizon;

import io.queuecast.numerics.Require;

/** The stretch of traffic over which an objective is judged. */
public sealed interface Period {
  /** An interval of time, aligned to multiples of its length. */
  record Interval(long nanos) implements Period {
    public Interval {
      Require.positive("an interval", (double) nanos);
    }

    public double seconds() {
      return nanos / 1e9;
    }
  }

  /** A block of consecutive packets. */
  record Block(int packets) implements Period {
    public Block {
      Require.positive("a block", packets);
    }
  }
}
