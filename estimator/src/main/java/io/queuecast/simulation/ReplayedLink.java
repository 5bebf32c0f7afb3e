package io.queuecast.simulation;

import io.queuecast.Internal;
import io.queuecast.network.Link;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.snapshot.QueueSnapshot;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A link that packets are sent through one by one, in order of time. Not thread-safe.
 *
 * <p>Time is in whole ticks. Work is in the link's own unit, bytes for a link with a rate, and is
 * added up from the start of the busy period, so rounding errors do not build up.
 */
public final class ReplayedLink {
  /** The buffer in packets, or 0 if it is not counted so. */
  private final int mostPackets;

  private final double mostWork;
  private final double ticksPerWork;
  private final double workPerTick;

  /**
   * Above 0, a packet that leaves at an arrival's instant makes room for it; below, it does not.
   */
  private final double slackWork;

  private long busySince;
  private double workSinceBusy;

  /**
   * For a buffer in packets, a ring of when each packet leaves, as work since busy. One that has
   * left is let go only when its place is needed, which spares each arrival a loop.
   */
  private double[] leaves = new double[64];

  private int head;
  private int listed;
  private double headStarted;
  private long lastArrival = Long.MIN_VALUE;
  private double workBeforeLastArrival;

  /** Work is in bytes on a link with a rate, and in ticks on any other. */
  public ReplayedLink(Link link, double ticksPerSecond) {
    mostPackets = link.buffer() instanceof Buffer.Packets limit ? limit.count() : 0;
    mostWork = link.buffer().bytes(1);
    ticksPerWork =
        link.service() instanceof Service.Rate rate ? 8 * ticksPerSecond / rate.bitsPerSecond() : 1;
    workPerTick = 1 / ticksPerWork;
    slackWork = (link.service() instanceof Service.Geometric ? -1e-3 : 1e-3) / ticksPerWork;
  }

  /** Whether a packet of this much work would be taken at this time, which must not go back. */
  public boolean admits(long time, double work) {
    double sent = sent(time);
    if (sent + slackWork >= workSinceBusy || workSinceBusy == 0) {
      busySince = time;
      workSinceBusy = 0;
      sent = 0;
      listed = 0;
      headStarted = 0;
    }
    if (time != lastArrival) {
      workBeforeLastArrival = workSinceBusy;
      lastArrival = time;
    }
    if (mostPackets == 0) {
      return workSinceBusy - sent + work <= mostWork + 1e-6;
    }
    if ((listed == mostPackets || listed == leaves.length) && leaves[head] <= sent + slackWork) {
      headStarted = leaves[head];
      head = (head + 1) & (leaves.length - 1);
      listed--;
    }
    return listed < mostPackets;
  }

  /** Takes the packet that was just admitted, and returns the ticks until it has been sent. */
  public double take(double work) {
    workSinceBusy += work;
    if (mostPackets > 0) {
      list(workSinceBusy);
    }
    return workSinceBusy * ticksPerWork - (double) (lastArrival - busySince);
  }

  /** The work not yet sent, at a time not before the last arrival, leaving out that instant's. */
  public double unsent(long time) {
    return workBefore(time) == 0 ? 0 : Math.max(0, workBefore(time) - sent(time));
  }

  /** How full the buffer is, from 0 to 1, likewise, counting only the unsent part of a packet. */
  public double fill(long time) {
    double unsent = unsent(time);
    if (unsent == 0 || mostPackets == 0) {
      return unsent / mostWork;
    }
    int gone = leftBy(sent(time));
    double started = gone == 0 ? headStarted : leaves(gone - 1);
    return (leftBy(workBefore(time))
            - gone
            - Math.max(0, sent(time) - started) / (leaves(gone) - started))
        / mostPackets;
  }

  /**
   * What it holds.
   *
   * @hidden
   */
  @Internal
  public QueueSnapshot snapshot() {
    return new QueueSnapshot(
        busySince,
        workSinceBusy,
        headStarted,
        lastArrival,
        workBeforeLastArrival,
        IntStream.range(0, listed).mapToDouble(this::leaves).toArray());
  }

  /**
   * Fills a link that has had no packet.
   *
   * @hidden
   */
  @Internal
  public void restore(QueueSnapshot saved) {
    busySince = saved.busySince();
    workSinceBusy = saved.workSinceBusy();
    headStarted = saved.headStarted();
    lastArrival = saved.lastArrival();
    workBeforeLastArrival = saved.workBeforeLastArrival();
    Arrays.stream(saved.leaves()).forEach(this::list);
  }

  private double workBefore(long time) {
    return time == lastArrival ? workBeforeLastArrival : workSinceBusy;
  }

  private double sent(long time) {
    return (time - busySince) * workPerTick;
  }

  private double leaves(int place) {
    return leaves[(head + place) & (leaves.length - 1)];
  }

  /** How many of the listed packets have left once so much work has been sent. */
  private int leftBy(double work) {
    int low = 0;
    for (int high = listed; low < high; ) {
      int middle = (low + high) >>> 1;
      if (leaves(middle) <= work) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private void list(double leavesAt) {
    if (listed == leaves.length) {
      double[] larger = new double[2 * listed];
      Arrays.setAll(larger, place -> place < listed ? leaves(place) : 0);
      leaves = larger;
      head = 0;
    }
    leaves[(head + listed++) & (leaves.length - 1)] = leavesAt;
  }
}
