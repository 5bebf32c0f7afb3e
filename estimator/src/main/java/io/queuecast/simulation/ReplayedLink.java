package io.queuecast.simulation;

import io.queuecast.network.Link;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.state.Archive;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A link that packets are sent through one by one, in order of time. Not thread-safe.
 *
 * <p>Time is in whole ticks. Work is in the link's own unit, bytes for a link with a rate, and is
 * added up from the start of the busy period, so rounding errors do not build up.
 */
public final class ReplayedLink {
  private final Buffer buffer;
  private final double ticksPerWork;

  /** Whether a packet that leaves at an arrival's instant still takes up its place. */
  private final boolean leavesLast;

  private long busySince;
  private double workSinceBusy;

  /** For a buffer in packets, a ring of when each held packet leaves, as work since busy. */
  private double[] leaves = new double[16];

  private int head;
  private int held;
  private double headStarted;
  private long lastArrival = Long.MIN_VALUE;
  private double unsentBeforeLastArrival;
  private double fillBeforeLastArrival;

  /** Work is in bytes on a link with a rate, and in ticks on any other. */
  public ReplayedLink(Link link, double ticksPerSecond) {
    buffer = link.buffer();
    ticksPerWork =
        link.service() instanceof Service.Rate rate ? 8 * ticksPerSecond / rate.bitsPerSecond() : 1;
    leavesLast = link.service() instanceof Service.Geometric;
  }

  /** Whether a packet of this much work would be taken at this time, which must not go back. */
  public boolean admits(long time, double work) {
    double unsent = release(time);
    if (time != lastArrival) {
      unsentBeforeLastArrival = unsent;
      fillBeforeLastArrival = fill(time);
      lastArrival = time;
    }
    if (buffer instanceof Buffer.Packets limit) {
      return held < limit.count();
    }
    return unsent + work <= buffer.bytes(1) + 1e-6;
  }

  /** Takes the packet that was just admitted, and returns the ticks until it has been sent. */
  public double take(double work) {
    workSinceBusy += work;
    if (buffer instanceof Buffer.Packets) {
      hold(workSinceBusy);
    }
    return workSinceBusy * ticksPerWork - (double) (lastArrival - busySince);
  }

  /** The work not yet sent, at a time not before the last arrival, leaving out that instant's. */
  public double unsent(long time) {
    return time == lastArrival
        ? unsentBeforeLastArrival
        : workSinceBusy == 0 ? 0 : Math.max(0, workSinceBusy - sent(time));
  }

  /** How full the buffer is, from 0 to 1, likewise, counting only the unsent part of a packet. */
  public double fill(long time) {
    if (time == lastArrival) {
      return fillBeforeLastArrival;
    }
    double unsent = unsent(time);
    if (unsent > 0 && buffer instanceof Buffer.Packets limit) {
      double started = headStarted;
      int gone = 0;
      for (; leaves(gone) <= sent(time); gone++) {
        started = leaves(gone);
      }
      return (held - gone - (sent(time) - started) / (leaves(gone) - started)) / limit.count();
    }
    return unsent / buffer.bytes(1);
  }

  void transfer(Archive archive) {
    busySince = archive.of(busySince);
    workSinceBusy = archive.of(workSinceBusy);
    headStarted = archive.of(headStarted);
    lastArrival = archive.of(lastArrival);
    unsentBeforeLastArrival = archive.of(unsentBeforeLastArrival);
    fillBeforeLastArrival = archive.of(fillBeforeLastArrival);
    double[] saved = archive.of(IntStream.range(0, held).mapToDouble(this::leaves).toArray());
    held = 0;
    Arrays.stream(saved).forEach(this::hold);
  }

  private double sent(long time) {
    return (time - busySince) / ticksPerWork;
  }

  private double leaves(int place) {
    return leaves[(head + place) & (leaves.length - 1)];
  }

  /** Lets go of what has been sent by this time, and returns the work that has not. */
  private double release(long time) {
    double gone = workSinceBusy == 0 ? 0 : sent(time) + (leavesLast ? -1e-3 : 1e-3) / ticksPerWork;
    if (gone >= workSinceBusy) {
      busySince = time;
      workSinceBusy = 0;
      held = 0;
      headStarted = 0;
      return 0;
    }
    while (held > 0 && leaves[head] <= gone) {
      headStarted = leaves[head];
      head = (head + 1) & (leaves.length - 1);
      held--;
    }
    return workSinceBusy - sent(time);
  }

  private void hold(double leavesAt) {
    if (held == leaves.length) {
      double[] larger = new double[2 * held];
      Arrays.setAll(larger, place -> place < held ? leaves(place) : 0);
      leaves = larger;
      head = 0;
    }
    leaves[(head + held++) & (leaves.length - 1)] = leavesAt;
  }
}
