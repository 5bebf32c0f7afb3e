package io.queuecast.simulation.link;

import io.queuecast.simulation.ReplayedLink;

/**
 * What one replayed queue holds, at a time not before its last arrival, leaving out that instant's.
 */
public interface Backlog {
  /** The work not yet sent: bytes on a link with a rate, and ticks on any other. */
  double unsent(long time);

  /** How full the buffer is, from 0 to 1, counting only the unsent part of a packet. */
  double fill(long time);

  /** That of a link with one queue. */
  static Backlog of(ReplayedLink link) {
    return new Backlog() {
      @Override
      public double unsent(long time) {
        return link.unsent(time);
      }

      @Override
      public double fill(long time) {
        return link.fill(time);
      }
    };
  }
}
