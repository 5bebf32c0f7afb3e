package io.queuecast.forecast;

import io.queuecast.fit.FittedTraffic;
import io.queuecast.fit.PhaseFilter;
import io.queuecast.fit.SlidingFit;
import io.queuecast.fit.SlotCounts;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Resolution;
import io.queuecast.horizon.SlotLoad;
import io.queuecast.horizon.SlottedQueue;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.queue.Buffer;
import io.queuecast.simulation.ReplayedLink;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;

/** Follows one link: replays its arrivals, keeps their model fitted and solves its objectives. */
final class LinkMonitor {
  /** Fewer packets than this in the window leave even their mean rate uncertain by over 10%. */
  static final int FEWEST_PACKETS = 100;

  /** Slots are short enough that the last few say what the traffic is doing now. */
  private static final int FEWEST_SLOTS = 4;

  /** Bounds a step's memory and work; at a step of 1 s, slots are at least 61 µs. */
  private static final int MOST_SLOTS = 16384;

  /** The totals of one step. */
  private static final class Step {
    final long[] packets;
    long lost;
    double bytes;
    boolean unresolved;

    Step(int streams) {
      packets = new long[streams];
    }
  }

  private final Link link;
  private final List<PacketStream> streams;
  private final Timing timing;
  private final ReplayedLink replay;
  private final Deque<Step> window = new ArrayDeque<>();

  /** For each stream, its index among those that have an objective of their own, or −1. */
  private final int[] followed;

  private SlidingFit fit;
  private SlotCounts counts;
  private Step step;
  private Optional<FittedTraffic> traffic = Optional.empty();

  LinkMonitor(Link link, Network network, Timing timing, double packetBytes) {
    this.link = link;
    this.timing = timing;
    streams = network.streams();
    replay = new ReplayedLink(link, 1e9);
    List<String> subjects =
        network.objectives().stream()
            .filter(objective -> objective.scope() == Objective.Scope.STREAM)
            .map(Objective::subject)
            .distinct()
            .toList();
    followed = streams.stream().mapToInt(stream -> subjects.indexOf(stream.name())).toArray();
    // Loss happens at the buffer's time scale: slots are half the time it takes to drain.
    double wanted = Math.ceil(2 * timing.stepNanos() / drainNanos(link, packetBytes));
    int slots = (int) Math.max(FEWEST_SLOTS, Math.min(MOST_SLOTS, wanted));
    counts = new SlotCounts(slots, subjects.size());
    fit = new SlidingFit(slotSeconds(), timing.windowSteps());
    step = new Step(streams.size());
  }

  /** How long a link takes to send a full buffer. */
  static double drainNanos(Link link, double packetBytes) {
    return link.buffer().bytes(packetBytes) * 1e9 * link.service().meanSeconds(1);
  }

  /** Replays packets of the present step and returns how many got through. */
  long offer(long timeNanos, int stream, long packets, double packetBytes) {
    counts.add(slot(timeNanos), followed[stream], packets, packetBytes);
    long accepted = 0;
    for (; accepted < packets && replay.admits(timeNanos, packetBytes); accepted++) {
      replay.take(packetBytes);
    }
    step.packets[stream] += packets;
    step.bytes += packets * packetBytes;
    step.lost += packets - accepted;
    return accepted;
  }

  private int slot(long timeNanos) {
    double position = (double) Math.floorMod(timeNanos, timing.stepNanos()) / timing.stepNanos();
    return Math.min(counts.slots() - 1, (int) (position * counts.slots()));
  }

  /** Slides the window over the step that has ended, and refits. */
  void endStep(boolean unresolved) {
    step.unresolved = unresolved;
    window.add(step);
    if (window.size() > timing.windowSteps()) {
      window.remove();
    }
    traffic = fit.add(counts);
    step = new Step(streams.size());
    counts = new SlotCounts(counts.slots(), Arrays.stream(followed).max().orElse(-1) + 1);
  }

  /**
   * Whether the window supports a forecast.
   *
   * @param stream the stream's index, or −1 for all of the link's packets
   */
  ForecastState state(int stream) {
    if (window.stream().anyMatch(past -> past.unresolved)) {
      return ForecastState.UNRESOLVED;
    }
    if (window.size() < timing.windowSteps()) {
      return ForecastState.WARMING_UP;
    }
    return packets(stream) < FEWEST_PACKETS ? ForecastState.INSUFFICIENT_DATA : ForecastState.READY;
  }

  /**
   * Solves an objective whose {@link #state} is ready, for periods that start in the coming step.
   * The result takes their starts in order, and looks only at the arrivals before each.
   */
  java.util.function.LongFunction<Violation> solve(Objective objective, int stream) {
    if (link.buffer() instanceof Buffer.Unlimited) {
      return start -> new Violation(0, 0);
    }
    FittedTraffic fitted = traffic.orElseThrow();
    double quantum = fitted.quantumBytes();
    List<SlottedQueue.Phase> counting = new ArrayList<>();
    for (int phase = 0; phase < fitted.quanta().phases(); phase++) {
      double packets = quantum / fitted.packetBytes(phase);
      // A buffer in bytes drops packets in proportion to their size, so a lost one is a quantum.
      double perLost = link.buffer() instanceof Buffer.Bytes ? 1 : packets;
      double share = stream < 0 ? 1 : fitted.share(followed[stream], phase);
      counting.add(
          new SlottedQueue.Phase(
              SlotLoad.poisson(fitted.quanta().rates()[phase] * slotSeconds()),
              packets,
              perLost,
              share));
    }
    double capacity = link.buffer().bytes(queuedPacketBytes(fitted)) / quantum;
    SlottedQueue queue =
        new SlottedQueue(
            slotSeconds(),
            fitted.quanta().transitions(),
            counting,
            1 / link.service().meanSeconds(quantum),
            capacity);
    Outlook outlook = queue.solve(objective.criterion(), Resolution.LIVE);
    PhaseFilter filter = new PhaseFilter(fitted);
    return start ->
        outlook.from(Start.of(filter.before(slot(start), counts), replay.fill(start) * capacity));
  }

  /** The mean size of the packets that queue up, which are mostly those of the busy phases. */
  private static double queuedPacketBytes(FittedTraffic fitted) {
    double[] weights = fitted.quanta().stationary();
    double[] rates = fitted.quanta().rates();
    double bytes = 0;
    double packets = 0;
    for (int phase = 0; phase < rates.length; phase++) {
      double work = weights[phase] * rates[phase] * rates[phase];
      bytes += work;
      packets += work / fitted.packetBytes(phase);
    }
    return bytes / packets;
  }

  LinkReport report(long timeNanos) {
    double seconds = window.size() * (timing.stepNanos() / 1e9);
    Map<String, Double> rates = new LinkedHashMap<>();
    for (int stream = 0; stream < streams.size(); stream++) {
      rates.put(streams.get(stream).name(), packets(stream) / seconds);
    }
    double bits = 8 * window.stream().mapToDouble(past -> past.bytes).sum();
    double lost = (double) window.stream().mapToLong(past -> past.lost).sum();
    return new LinkReport(
        link.name(),
        link.service().meanSeconds(bits / 8) / seconds,
        lost / Math.max(1, packets(-1)),
        replay.unsent(timeNanos),
        slotSeconds(),
        Collections.unmodifiableMap(rates));
  }

  private long packets(int stream) {
    return window.stream()
        .mapToLong(past -> stream < 0 ? LongStream.of(past.packets).sum() : past.packets[stream])
        .sum();
  }

  private double slotSeconds() {
    return timing.stepNanos() / 1e9 / counts.slots();
  }
}
