package io.queuecast.forecast.truth;

import io.queuecast.forecast.input.StepArrivals;
import io.queuecast.forecast.input.Verdict;
import io.queuecast.forecast.plan.GroupPlan;
import io.queuecast.forecast.plan.LinkPlan;
import io.queuecast.forecast.plan.ObjectivePlan;
import io.queuecast.simulation.PeriodTally;
import io.queuecast.simulation.ReplayedLink;
import io.queuecast.simulation.link.Transit;
import io.queuecast.simulation.random.SplitMix64;
import io.queuecast.simulation.sender.DeclaredTraffic;
import io.queuecast.snapshot.ReplaySnapshot;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Sends a group's packets through its links, step after step. That gives each period's outcome,
 * each link's backlog, and the arrivals at each link for its fit. Declared streams take part as
 * seeded simulated packets, so that backlogs and outcomes include them.
 */
public final class Replay implements Transit.Observer {
  /** Hears of each recorded packet that reaches one link. */
  public interface LinkListener {
    /**
     * Takes a packet.
     *
     * @param offsetNanos into the present step
     * @param place its stream's index among the link's own
     */
    void offered(long timeNanos, long offsetNanos, int place, double work, long samplingRate);
  }

  private final GroupPlan plan;
  private final SplitMix64 random;
  private final Transit transit;
  private final DeclaredTraffic declared;
  private final DeclaredTraffic.Sink declaredSink = this::enterDeclared;
  private final PacketTrains trains = new PacketTrains();

  // By link.
  private final LinkWindow[] windows;
  private final LinkTotals[] totals;
  private final LinkListener[] listeners;
  private final boolean[] workIsBytes;
  private final boolean[] scalesSamples;
  private final int[][] places;
  private final PeriodTally[][] onLinks;

  // By stream.
  private final boolean[] isFitted;
  private final PeriodTally[][] onStreams;
  private final long[] entered;

  /**
   * Each stream's latest. A sample travels as one packet, and counts for this many at each link.
   */
  private final long[] samplingRates;

  private final List<PeriodTally> tallies;
  private long stepStart;

  /** No objective's next interval starts before this. */
  private long nextInterval = Long.MIN_VALUE;

  /**
   * Starts with empty links.
   *
   * @param tallies by objective
   * @param totals by link
   */
  public Replay(
      GroupPlan plan, List<PeriodTally> tallies, List<LinkTotals> totals, long startNanos) {
    this.totals = totals.toArray(LinkTotals[]::new);
    this.plan = plan;
    this.tallies = tallies;
    stepStart = startNanos;
    random = new SplitMix64(startNanos);
    transit = new Transit(plan.group(), 1e9, random, this);
    declared = new DeclaredTraffic(plan.group(), startNanos, random);
    int links = plan.links().size();
    int streams = plan.group().streams().size();
    windows = new LinkWindow[links];
    listeners = new LinkListener[links];
    workIsBytes = new boolean[links];
    scalesSamples = new boolean[links];
    places = new int[links][];
    for (int link = 0; link < links; link++) {
      LinkPlan own = plan.links().get(link);
      windows[link] = new LinkWindow(plan.timing(), own.streams().size());
      workIsBytes[link] = own.workIsBytes();
      places[link] = IntStream.range(0, streams).map(own::place).toArray();
    }
    isFitted = new boolean[streams];
    IntStream.range(0, streams).forEach(stream -> isFitted[stream] = plan.isFitted(stream));
    entered = new long[streams];
    samplingRates = LongStream.generate(() -> 1).limit(streams).toArray();
    onLinks = bySubject(links, true);
    onStreams = bySubject(streams, false);
  }

  private PeriodTally[][] bySubject(int subjects, boolean onLink) {
    List<ObjectivePlan> objectives = plan.objectives();
    PeriodTally[][] all = new PeriodTally[subjects][];
    Arrays.setAll(
        all,
        subject ->
            IntStream.range(0, tallies.size())
                .filter(
                    o ->
                        objectives.get(o).isOnLink() == onLink
                            && objectives.get(o).subject() == subject)
                .mapToObj(tallies::get)
                .toArray(PeriodTally[]::new));
    return all;
  }

  /** Sets a link's listener. Every link needs one before the first step. */
  public void listen(int link, LinkListener listener) {
    listeners[link] = listener;
  }

  /** What a link was offered in the window. */
  public LinkWindow window(int link) {
    return windows[link];
  }

  /** What a link has been offered in all. */
  public LinkTotals totals(int link) {
    return totals[link];
  }

  /** What a link holds now. */
  public ReplayedLink queue(int link) {
    return transit.link(link);
  }

  /** How many packets are on their way from one link to another. */
  public long inTransit() {
    return transit.travelling();
  }

  /**
   * Plays a step.
   *
   * @param verdicts by link. Only a link whose traffic is sampled has samples scaled up for its fit
   */
  public void play(StepArrivals step, List<Verdict> verdicts, long endNanos) {
    for (int link = 0; link < scalesSamples.length; link++) {
      scalesSamples[link] = verdicts.get(link).sampled();
    }
    for (int i = 0; i < step.size(); i++) {
      int row = step.rowAt(i);
      long time = step.timeNanos(row);
      int stream = step.stream(row);
      sendOthersBefore(time);
      if (step.durationNanos(row) > 0 && step.packets(row) > 1) {
        trains.add(
            new ReplaySnapshot.Train(
                time,
                stream,
                step.packets(row),
                step.packetBytes(row),
                step.samplingRate(row),
                step.durationNanos(row),
                0));
        continue;
      }
      for (long left = step.packets(row); left > 0; left--) {
        samplingRates[stream] = step.samplingRate(row);
        enter(time, stream, step.packetBytes(row));
      }
    }
    sendOthersBefore(endNanos);
    transit.advanceTo(endNanos);
    beginIntervals(endNanos - 1);
    Stream.of(windows).forEach(LinkWindow::endStep);
    stepStart = endNanos;
    nextInterval = Long.MIN_VALUE;
  }

  /** Sends the packets of trains and of declared streams that are due. */
  private void sendOthersBefore(long timeNanos) {
    while (Math.min(declared.nextNanos(), trains.nextNanos()) < timeNanos) {
      long due = trains.nextNanos();
      if (declared.nextNanos() < due) {
        declared.sendNext(declaredSink);
      } else {
        ReplaySnapshot.Train record = trains.take();
        samplingRates[record.stream()] = record.samplingRate();
        enter(due, record.stream(), record.packetBytes());
      }
    }
  }

  private void enterDeclared(long timeNanos, int stream) {
    enter(timeNanos, stream, plan.group().streams().get(stream).packetBytes());
  }

  private void enter(long timeNanos, int stream, double bytes) {
    long number = entered[stream]++;
    if (onStreams[stream].length > 0) {
      // A block that begins with this packet is forecast from the links as they are just before it.
      transit.advanceTo(timeNanos);
      beginIntervals(timeNanos);
      for (PeriodTally tally : onStreams[stream]) {
        tally.enter(timeNanos, number);
      }
    }
    transit.enter(timeNanos, stream, bytes, number);
  }

  /** Begins the intervals that are due, before any link hears of a packet that belongs to them. */
  private void beginIntervals(long time) {
    if (time >= nextInterval) {
      nextInterval = Long.MAX_VALUE;
      for (PeriodTally tally : tallies) {
        tally.advanceTo(time);
        nextInterval = Math.min(nextInterval, tally.nextIntervalStart());
      }
    }
  }

  @Override
  public void arriving(long time, int link) {
    beginIntervals(time);
  }

  @Override
  public void offered(long time, int link, int stream, double bytes, double delay) {
    for (PeriodTally tally : onLinks[link]) {
      tally.count(time, delay);
    }
    double work = workIsBytes[link] ? bytes : 1;
    int place = places[link][stream];
    windows[link].add(place, work, delay, samplingRates[stream]);
    totals[link].add(bytes, samplingRates[stream], delay == Double.POSITIVE_INFINITY);
    if (isFitted[stream]) {
      listeners[link].offered(
          time, time - stepStart, place, work, scalesSamples[link] ? samplingRates[stream] : 1);
    }
  }

  @Override
  public void finished(int stream, long tag, double delay) {
    for (PeriodTally tally : onStreams[stream]) {
      tally.settle(tag, delay);
    }
  }

  public ReplaySnapshot snapshot() {
    return new ReplaySnapshot(
        random.snapshot(),
        transit.snapshot(),
        declared.snapshot(),
        trains.snapshot(),
        entered.clone(),
        samplingRates.clone(),
        Stream.of(windows).map(LinkWindow::snapshot).toList());
  }

  /** Takes up where another replay left off. This one must have had no step. */
  public void restore(ReplaySnapshot saved) {
    random.restore(saved.random());
    transit.restore(saved.links());
    declared.restore(saved.declared());
    saved.trains().forEach(trains::add);
    Arrays.setAll(entered, stream -> saved.entered()[stream]);
    Arrays.setAll(samplingRates, stream -> saved.samplingRates()[stream]);
    for (int link = 0; link < windows.length; link++) {
      windows[link].restore(saved.totals().get(link));
    }
  }
}
