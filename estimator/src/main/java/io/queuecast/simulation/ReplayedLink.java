package io.queuecast.simulation;

import io.queuecast.network.Link;
import io.queuecast.queue.Buffer;

/** A link that recorded arrivals are sent through, in order of time. Not thread-safe. */
public final class ReplayedLink {
  private final Link link;
  private final double nanosPerByte;

  /** When the present busy period began. Later times are offsets from it, so they stay exact. */
  private long busySince;

  private double bytesSinceBusy;

  /** For a buffer in packets, a ring of when each held packet leaves, as bytes since busy. */
  private double[] leaves = new double[16];

  private int head;
  private int held;
  private double headStarted;
  private long lastArrival = Long.MIN_VALUE;
  private double fillBeforeLastArrival;

  public ReplayedLink(Link link) {
    this.link = link;
    nanosPerByte = 8e9 / link.bitsPerSecond();
  }

  /**
   * Offers equal packets at one instant and returns how many the link takes. A packet that leaves
   * at that very instant makes room first.
   */
  public long offer(long timeNanos, long packets, double packetBytes) {
    double unsent = unsentBytes(timeNanos);
    fillBeforeLastArrival = fill(timeNanos);
    lastArrival = timeNanos;
    long accepted = packets;
    if (link.buffer() instanceof Buffer.Bytes bytes) {
      accepted = Math.min(packets, (long) ((bytes.count() - unsent) / packetBytes + 1e-9));
    } else if (link.buffer() instanceof Buffer.Packets limit) {
      accepted = Math.min(packets, limit.count() - held);
      for (long i = 1; i <= accepted; i++) {
        hold(bytesSinceBusy + i * packetBytes);
      }
    }
    bytesSinceBusy += accepted * packetBytes;
    return accepted;
  }

  /**
   * How full the buffer is, from 0 to 1, counting only the unsent part of the packet in service.
   * The time must not be before the last arrival, and packets of that very instant are left out.
   */
  public double fill(long timeNanos) {
    return timeNanos == lastArrival ? fillBeforeLastArrival : fillAfterArrivals(timeNanos);
  }

  private double fillAfterArrivals(long timeNanos) {
    double sent = (timeNanos - busySince) / nanosPerByte;
    if (bytesSinceBusy == 0 || sent >= bytesSinceBusy) {
      return 0;
    }
    if (link.buffer() instanceof Buffer.Packets limit) {
      double started = headStarted;
      int gone = 0;
      for (; leaves[(head + gone) & (leaves.length - 1)] <= sent; gone++) {
        started = leaves[(head + gone) & (leaves.length - 1)];
      }
      double part = (sent - started) / (leaves[(head + gone) & (leaves.length - 1)] - started);
      return (held - gone - part) / limit.count();
    }
    return (bytesSinceBusy - sent) / link.buffer().bytes(1);
  }

  /** Lets go of what has been sent by this time, and returns the bytes that have not. */
  public double unsentBytes(long timeNanos) {
    double sent = (timeNanos - busySince) / nanosPerByte;
    if (bytesSinceBusy == 0 || sent >= bytesSinceBusy) {
      busySince = timeNanos;
      bytesSinceBusy = 0;
      held = 0;
      headStarted = 0;
      return 0;
    }
    while (held > 0 && leaves[head] <= sent) {
      headStarted = leaves[head];
      head = (head + 1) & (leaves.length - 1);
      held--;
    }
    return bytesSinceBusy - sent;
  }

  private void hold(double leavesAt) {
    if (held == leaves.length) {
      double[] larger = new double[2 * held];
      for (int i = 0; i < held; i++) {
        larger[i] = leaves[(head + i) & (held - 1)];
      }
      leaves = larger;
      head = 0;
    }
    leaves[(head + held++) & (leaves.length - 1)] = leavesAt;
  }
}
