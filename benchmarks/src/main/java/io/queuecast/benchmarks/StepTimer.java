package io.queuecast.benchmarks;

import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Timing;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/**
 * Times whole steps through a {@link Forecaster}: its packets in, and its report out. It uses only
 * what the first release has, so that it can be loaded beside either, and is called with the JDK's
 * types alone.
 */
public final class StepTimer {
  private static final long SECOND = 1_000_000_000;
  private static final int WINDOW = 60;

  /** By this second every link has had its first full fit. */
  private static final int SETTLED = 2 * WINDOW;

  private StepTimer() {}

  /**
   * The mean milliseconds of CPU a step, after the first two windows.
   *
   * @param packets by stream, each packet's time in nanoseconds from 0 and then its bytes
   * @param buffer in packets if it is below 0, and otherwise in bytes
   */
  public static double fifo(List<long[]> packets, double bitsPerSecond, long buffer, int seconds) {
    Link link =
        new Link(
            "l",
            new Service.Rate(bitsPerSecond),
            buffer < 0 ? new Buffer.Packets((int) -buffer) : new Buffer.Bytes(buffer));
    List<PacketStream> streams =
        IntStream.range(0, packets.size())
            .mapToObj(s -> PacketStream.fitted("s" + s, Route.path(List.of("l")), 1000))
            .toList();
    Criterion loss = Criterion.loss(new Period.Interval(SECOND), 0.01);
    List<Objective> objectives =
        new ArrayList<>(
            List.of(
                new Objective("link", Objective.Scope.LINK, "l", loss, OptionalDouble.empty())));
    List<Criterion> ofStreams =
        List.of(
            loss,
            Criterion.loss(new Period.Block(100), 0.02),
            loss.withDelay(link.buffer().bytes(1000) * 4 / bitsPerSecond));
    for (int s = 0; streams.size() > 1 && s < streams.size(); s++) {
      objectives.add(
          new Objective(
              "s" + s, Objective.Scope.STREAM, "s" + s, ofStreams.get(s), OptionalDouble.empty()));
    }
    return time(
        new Network(List.of(link), streams, objectives),
        packets,
        seconds,
        forecaster -> {},
        ManagementFactory.getThreadMXBean()::getCurrentThreadCpuTime);
  }

  /** The same for any group, on a clock of nanoseconds. */
  static double time(
      Network group,
      List<long[]> packets,
      int seconds,
      Consumer<Forecaster> setUp,
      LongSupplier clock) {
    long[] ready = new long[1];
    Forecaster forecaster =
        new Forecaster(
            group,
            timing(),
            report ->
                ready[0] +=
                    report.forecasts().stream().filter(own -> own.prediction().isPresent()).count(),
            outcome -> {});
    setUp.accept(forecaster);
    int[] next = new int[packets.size()];
    long began = 0;
    for (int second = 1; second <= seconds; second++) {
      began = second == SETTLED + 1 ? clock.getAsLong() : began;
      for (int stream = 0; stream < next.length; stream++) {
        for (long[] own = packets.get(stream);
            next[stream] < own.length && own[next[stream]] < second * SECOND;
            next[stream] += 2) {
          forecaster.offer(stream, own[next[stream]], own[next[stream] + 1]);
        }
      }
      forecaster.advanceTo(second * SECOND);
    }
    double millis = (clock.getAsLong() - began) / 1e6 / (seconds - SETTLED);
    if (ready[0] < 0.95 * (seconds - WINDOW) * group.objectives().size()) {
      throw new IllegalStateException(
          "the forecaster did not do all of the work, so its time means nothing");
    }
    return millis;
  }

  /** The agent's default, which has a lead in every release but the first. */
  private static Timing timing() {
    try {
      return Timing.class
          .getConstructor(long.class, long.class, long.class)
          .newInstance(WINDOW * SECOND, SECOND, 3 * SECOND);
    } catch (ReflectiveOperationException first) {
      return new Timing(WINDOW * SECOND, SECOND);
    }
  }
}
