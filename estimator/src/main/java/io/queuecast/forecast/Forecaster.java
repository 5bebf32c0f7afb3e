package io.queuecast.forecast;

import io.queuecast.forecast.input.PendingArrivals;
import io.queuecast.forecast.input.StepArrivals;
import io.queuecast.forecast.plan.GroupPlan;
import io.queuecast.forecast.score.ObjectiveScore;
import io.queuecast.network.Network;
import io.queuecast.network.UnsolvableException;
import io.queuecast.snapshot.ForecasterFormat;
import io.queuecast.snapshot.ForecasterSnapshot;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Forecasts the objectives of one connected group of links.
 *
 * <pre>{@code
 * Forecaster forecaster = new Forecaster(group, timing, reports::add, outcomes::add);
 * forecaster.offer(0, timeNanos, 1200);
 * forecaster.advanceTo(timeNanos - graceNanos);
 * }</pre>
 *
 * <p>It runs on the arrivals' own clock and is deterministic: the same arrivals, offered in any
 * order that makes none of them late, give the same reports, and so does one that was {@linkplain
 * #save saved} and {@linkplain #restore restored} on the way. Not safe for use by several threads.
 */
public final class Forecaster {

  /** A record of more packets than this is a total, whatever its duration. */
  private static final int MOST_REPLAYED = 1_000_000;

  private final GroupPlan plan;
  private final Consumer<Report> reports;
  private final List<ObjectiveScore> scores;
  private final PendingArrivals pending;

  /** Null before the first step, and during a silence longer than the window. */
  private @Nullable Window window;

  private long endedNanos = Long.MIN_VALUE;
  private long skipUntilNanos = Long.MIN_VALUE;

  /** Builds a forecaster whose solutions may take any time. */
  public Forecaster(
      Network group, Timing timing, Consumer<Report> reports, Consumer<Outcome> outcomes) {
    this(group, timing, reports, outcomes, Watchdog.NONE);
  }

  /**
   * Builds a forecaster.
   *
   * @param group one of {@link Network#groups()}
   * @param reports receives a report at the end of each step
   * @param outcomes receives each replayed period as it ends
   * @throws UnsolvableException if the declared streams alone overload an unlimited link
   */
  public Forecaster(
      Network group,
      Timing timing,
      Consumer<Report> reports,
      Consumer<Outcome> outcomes,
      Watchdog watchdog) {
    this.reports = reports;
    plan = GroupPlan.of(group, timing, watchdog);
    pending = new PendingArrivals(group, timing);
    scores =
        plan.objectives().stream().map(own -> new ObjectiveScore(plan, own, outcomes)).toList();
  }

  /**
   * Holds one packet until its step ends, allocating nothing.
   *
   * @param stream the index in the group's streams, of one that is fitted
   * @param bytes 0 if unknown
   * @return false, and the packet is left out, if its step has already ended
   */
  public boolean offer(int stream, long timeNanos, long bytes) {
    Arrival.check(timeNanos, bytes, 0);
    if (timeNanos < endedNanos) {
      return false;
    }
    pending.at(timeNanos).add(timeNanos, stream, packetBytes(stream, 1, bytes));
    return true;
  }

  /** The same for a record of any kind. */
  public boolean offer(int stream, Arrival arrival) {
    long time = arrival.timeNanos();
    long packets = arrival.packets();
    double packetBytes = packetBytes(stream, packets, arrival.bytes());
    long blur =
        packets > MOST_REPLAYED
            ? Math.max(arrival.blurNanos(), plan.timing().windowNanos())
            : arrival.blurNanos();
    if (blur > 0) {
      StepArrivals step = pending.at(Math.max(endedNanos, time));
      step.blurs.merge(stream, blur, Math::max);
      if (packets > MOST_REPLAYED || blur > plan.neededNanos(stream, packetBytes)) {
        // Such records often come long after they began, but they taint the window all the same.
        step.leftOut = true;
        return true;
      }
    }
    if (time < endedNanos) {
      return false;
    }
    long parts = arrival.durationNanos() > 0 ? packets : 1;
    for (long i = 0; i < parts; i++) {
      long at = time + (long) ((double) arrival.durationNanos() * i / parts);
      pending.at(at).add(at, stream, packets / parts, packetBytes, arrival.samplingRate());
    }
    return true;
  }

  private double packetBytes(int stream, long packets, long bytes) {
    return bytes > 0 ? (double) bytes / packets : plan.group().streams().get(stream).packetBytes();
  }

  /** How many arrivals are waiting for their step to end. */
  public long held() {
    return pending.size();
  }

  /**
   * Has the steps that end by this time replayed and fitted, but not solved, which takes most of a
   * step's time. Their forecasts are {@link ForecastState#CATCHING_UP}.
   */
  public void skipUntil(long timeNanos) {
    skipUntilNanos = Math.max(skipUntilNanos, timeNanos);
  }

  /** Ends every step that is over by this time: no arrival before it is still to come. */
  public void advanceTo(long timeNanos) {
    long step = plan.timing().stepNanos();
    while (true) {
      Window current = window;
      if (current == null) {
        Map.Entry<Long, StepArrivals> first = pending.first();
        if (first == null || first.getKey() + step > timeNanos) {
          return;
        }
        endedNanos = first.getKey();
        current =
            new Window(
                plan,
                scores,
                endedNanos,
                first.getValue().meanPacketBytes(plan.group().streams().get(0).packetBytes()));
        window = current;
      }
      if (endedNanos + step > timeNanos) {
        return;
      }
      Report report = current.step(pending.take(endedNanos), endedNanos + step <= skipUntilNanos);
      endedNanos += step;
      // An empty window has nothing to forget, so a silence of any length costs the same.
      window = current.isSilent() ? null : current;
      reports.accept(report);
    }
  }

  /**
   * Forgets the window, the held arrivals and the time, as is due when arrivals have been lost or
   * their clock has been set back. The objectives keep their records.
   */
  public void restart() {
    window = null;
    pending.clear();
    endedNanos = Long.MIN_VALUE;
    skipUntilNanos = Long.MIN_VALUE;
  }

  /**
   * What can be said while there is no window. A group whose streams are all declared never has
   * one, and gets its long-run solution; any other is warming up. The report's time means nothing.
   */
  public Report beforeArrivals() {
    return Report.of(0, scores.stream().map(ObjectiveScore::beforeArrivals).toList());
  }

  /** All that the forecaster holds, in a form that every later release reads. */
  public byte[] save() {
    return ForecasterFormat.write(
        new ForecasterSnapshot(
            endedNanos,
            skipUntilNanos,
            pending.snapshot(),
            Optional.ofNullable(window).map(Window::snapshot),
            scores.stream().map(ObjectiveScore::snapshot).toList()));
  }

  /**
   * Takes up saved state, in a forecaster that has had no arrival. What a change to the network or
   * the timing has outdated is left out: the window, if the step, a link or a stream differs, or a
   * new delay limit needs finer slots; and an objective's record, if its criterion or its links
   * differ.
   *
   * @return the report of the last step, solved again; empty if there is no window
   * @throws IllegalArgumentException if the bytes are damaged or from a later release, after which
   *     this forecaster must not be used
   */
  public Optional<Report> restore(byte[] saved) {
    ForecasterSnapshot snapshot = ForecasterFormat.read(saved, plan.dimensions());
    endedNanos = snapshot.endedNanos();
    skipUntilNanos = snapshot.skipUntilNanos();
    pending.restore(snapshot.pending());
    window =
        snapshot
            .window()
            .flatMap(own -> Window.restore(plan, scores, endedNanos, own))
            .orElse(null);
    snapshot.objectives().forEach(own -> scores.forEach(score -> score.restoreIfOwn(own)));
    return Optional.ofNullable(window).map(own -> own.forecast(endedNanos <= skipUntilNanos));
  }
}
