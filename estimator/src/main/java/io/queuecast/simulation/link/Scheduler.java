package io.queuecast.simulation.link;

import io.queuecast.network.Link;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.snapshot.ReplaySnapshot;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.Stream;

/**
 * A link with several queues. A packet's departure depends on what comes after it, so packets wait
 * here until they are chosen.
 *
 * <p>Priority is strict, and never interrupts a packet. Queues of equal priority share by
 * self-clocked fair queueing (Golestani, 1994): each one's first packet is stamped with the bytes
 * over weight at which it would be done, and the lowest stamp goes next.
 */
public final class Scheduler {
  /** A starved queue would take all memory, so an unlimited one drops past so many packets. */
  private static final int MOST_WAITING = 250_000;

  /** A packet that leaves within so many ticks of an arrival makes room for it. */
  private static final double SLACK = 1e-3;

  /** One of the queues. */
  private final class Lane implements Backlog {
    final Link.Queue queue;
    final Deque<Packet> waiting = new ArrayDeque<>();
    final int mostPackets;
    final double mostBytes;
    double bytes;

    /** That of its first packet. With none waiting, that of the last one sent at its priority. */
    double stamp;

    long lastArrival = Long.MIN_VALUE;
    int packetsAtLastArrival;
    double bytesAtLastArrival;

    Lane(Link.Queue queue) {
      this.queue = queue;
      mostBytes = queue.buffer().bytes(1);
      mostPackets =
          queue.buffer() instanceof Buffer.Packets packets
              ? packets.count()
              : Double.isFinite(mostBytes) ? Integer.MAX_VALUE : MOST_WAITING;
    }

    boolean countsPackets() {
      return queue.buffer() instanceof Buffer.Packets;
    }

    /** The unsent share of the packet being sent, if that is this queue's. */
    double sending(long time) {
      return lanes[last] == this && ticksLeft(time) > SLACK
          ? Math.min(1, ticksLeft(time) / lastTicks)
          : 0;
    }

    private double packetsHeld(long time) {
      return Math.max(
          0, waiting.size() + sending(time) - (time == lastArrival ? packetsAtLastArrival : 0));
    }

    @Override
    public double unsent(long time) {
      return link.service() instanceof Service.Rate
          ? Math.max(
              0, bytes + sending(time) * lastBytes - (time == lastArrival ? bytesAtLastArrival : 0))
          : packetsHeld(time) * link.service().meanSeconds(1) * ticksPerSecond;
    }

    @Override
    public double fill(long time) {
      return countsPackets() ? packetsHeld(time) / mostPackets : unsent(time) / mostBytes;
    }

    void stampFirst() {
      stamp += link.sentBytes(waiting.element().bytes) / queue.weight();
    }
  }

  private final Link link;
  private final Transmitter transmitter;
  private final double ticksPerSecond;
  private final double ticksPerWork;
  private final Lane[] lanes;
  private long offered;
  private int waiting;

  // Work is added up from the start of the busy period, so that rounding errors do not build up.
  private long busySince;
  private double workSinceBusy;

  // The packet that was chosen last.
  private int last;
  private double lastBytes;
  private double lastTicks;

  Scheduler(Link link, Transmitter transmitter, double ticksPerSecond) {
    this.link = link;
    this.transmitter = transmitter;
    this.ticksPerSecond = ticksPerSecond;
    ticksPerWork =
        link.service() instanceof Service.Rate rate ? 8 * ticksPerSecond / rate.bitsPerSecond() : 1;
    lanes = link.queues().stream().map(Lane::new).toArray(Lane[]::new);
  }

  Backlog backlog(int queue) {
    return lanes[queue];
  }

  /** The number of the next packet that is offered. */
  long nextNumber() {
    return offered++;
  }

  /** How many packets have not been chosen yet. */
  int waiting() {
    return waiting;
  }

  /** Whether the queue with this index among the link's own has such a packet. */
  public boolean isWaiting(int queue) {
    return !lanes[queue].waiting.isEmpty();
  }

  /**
   * Whether a queue has room for so many bytes. Every packet that is due by then must have been
   * chosen.
   */
  boolean admits(long time, int queue, double sentBytes) {
    Lane lane = lanes[queue];
    double sending = lane.sending(time);
    return lane.waiting.size() + (sending > 0 ? 1 : 0) < lane.mostPackets
        && (lane.countsPackets()
            || lane.bytes + sending * lastBytes + sentBytes <= lane.mostBytes + 1e-6);
  }

  /** Takes a packet that has been admitted. */
  void add(int queue, Packet packet) {
    if (waiting == 0 && isFree(packet.time)) {
      busySince = packet.time;
      workSinceBusy = 0;
      for (Lane lane : lanes) {
        lane.stamp = 0;
      }
    }
    Lane lane = lanes[queue];
    if (packet.time != lane.lastArrival) {
      lane.lastArrival = packet.time;
      lane.packetsAtLastArrival = 0;
      lane.bytesAtLastArrival = 0;
    }
    lane.packetsAtLastArrival++;
    lane.bytesAtLastArrival += link.sentBytes(packet.bytes);
    enqueue(lane, packet);
    if (lane.waiting.size() == 1) {
      lane.stampFirst();
    }
  }

  private void enqueue(Lane lane, Packet packet) {
    lane.waiting.add(packet);
    lane.bytes += link.sentBytes(packet.bytes);
    waiting++;
  }

  /** Whether the packet that was chosen last has been sent by this time. */
  boolean isFree(long time) {
    return workSinceBusy == 0 || ticksLeft(time) <= SLACK;
  }

  /** The first tick at which it is free. */
  long freeAt() {
    return busySince + (long) Math.ceil(workSinceBusy * ticksPerWork - SLACK);
  }

  /** From a time until the packet that was chosen last has been sent. */
  public double ticksLeft(long time) {
    return workSinceBusy * ticksPerWork - (double) (time - busySince);
  }

  /** The queue of the packet that was chosen last. */
  public int lastQueue() {
    return last;
  }

  /** How long that packet takes to send. */
  public double lastTicks() {
    return lastTicks;
  }

  /** Starts to send the next packet, straight after the one before. One must be waiting. */
  Packet choose() {
    last = -1;
    for (int queue = 0; queue < lanes.length; queue++) {
      if (isWaiting(queue) && (last < 0 || goesBefore(lanes[queue], lanes[last]))) {
        last = queue;
      }
    }
    Lane chosen = lanes[last];
    for (Lane lane : lanes) {
      if (lane.waiting.isEmpty() && lane.queue.priority() == chosen.queue.priority()) {
        lane.stamp = chosen.stamp;
      }
    }
    Packet packet = chosen.waiting.remove();
    waiting--;
    lastBytes = link.sentBytes(packet.bytes);
    chosen.bytes = chosen.waiting.isEmpty() ? 0 : chosen.bytes - lastBytes;
    if (!chosen.waiting.isEmpty()) {
      chosen.stampFirst();
    }
    double work = transmitter.work(lastBytes);
    workSinceBusy += work;
    lastTicks = work * ticksPerWork;
    return packet;
  }

  private static boolean goesBefore(Lane one, Lane other) {
    return one.queue.priority() == other.queue.priority()
        ? one.stamp < other.stamp
        : one.queue.priority() < other.queue.priority();
  }

  ReplaySnapshot.Scheduled snapshot() {
    return new ReplaySnapshot.Scheduled(
        offered,
        busySince,
        workSinceBusy,
        last,
        lastBytes,
        lastTicks,
        Stream.of(lanes)
            .map(
                lane ->
                    new ReplaySnapshot.Lane(
                        lane.waiting.stream().map(Packet::snapshot).toList(),
                        lane.bytes,
                        lane.stamp))
            .toList());
  }

  /**
   * Fills a scheduler that has had no packet. Steps end between instants, so the last one's
   * arrivals need not be known.
   */
  void restore(ReplaySnapshot.Scheduled saved) {
    offered = saved.offered();
    busySince = saved.busySince();
    workSinceBusy = saved.workSinceBusy();
    last = saved.lastQueue();
    lastBytes = saved.lastBytes();
    lastTicks = saved.lastTicks();
    for (int queue = 0; queue < lanes.length; queue++) {
      Lane lane = lanes[queue];
      saved.queues().get(queue).waiting().forEach(packet -> enqueue(lane, Packet.of(packet)));
      lane.bytes = saved.queues().get(queue).bytes();
      lane.stamp = saved.queues().get(queue).stamp();
    }
  }
}
