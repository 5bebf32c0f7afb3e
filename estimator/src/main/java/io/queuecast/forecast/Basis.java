package io.queuecast.forecast;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.state.Archive;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.OnOff;
import io.queuecast.traffic.TrafficModel;
import java.util.stream.IntStream;

/**
 * Writes down what saved state rests on, so that a forecaster of a changed network can tell which
 * parts still apply. These are compared, never read back.
 */
final class Basis {
  private Basis() {}

  /** A window rests on the step, and on every link and stream of the group, in their order. */
  static void ofWindow(Network group, Timing timing, Archive out) {
    out.of(timing.stepNanos());
    out.count(group.links().size());
    group.links().forEach(link -> link(link, out));
    group.streams().forEach(stream -> stream(stream, out));
  }

  /** An objective's record rests on what violates it and on its links, but not on its tolerance. */
  static void ofRecord(Network group, Objective objective, Archive out) {
    Criterion criterion = objective.criterion();
    out.of(objective.scope() == Objective.Scope.LINK);
    out.of(objective.subject());
    out.of(criterion.period() instanceof Period.Interval interval ? interval.nanos() : 0);
    out.of(criterion.period() instanceof Period.Block block ? block.packets() : 0);
    out.of(criterion.threshold());
    out.of(criterion.delaySeconds());
    group.linksOf(objective).forEach(name -> link(group.link(name), out));
  }

  private static void link(Link link, Archive out) {
    Service service = link.service();
    out.of(link.name());
    out.of(link.latencySeconds());
    out.of(link.buffer() instanceof Buffer.Bytes);
    out.of(link.buffer().bytes(1));
    if (service instanceof Service.Markovian markovian) {
      model(markovian.completions(), out);
    } else {
      out.of(service instanceof Service.Rate);
      out.of(service instanceof Service.Geometric);
      out.of(service.meanSeconds(1));
      out.of(service.variability());
    }
  }

  private static void stream(PacketStream stream, Archive out) {
    out.of(stream.name());
    out.of(stream.packetBytes());
    out.of(stream.count());
    for (String link : stream.route().links()) {
      out.of(link);
      stream
          .route()
          .after(link)
          .forEach(
              (next, share) -> {
                out.of(next);
                out.of(share.doubleValue());
              });
    }
    stream.model().ifPresent(model -> model(model, out));
  }

  private static void model(TrafficModel model, Archive out) {
    if (model instanceof OnOff voice) {
      out.into(new double[] {voice.activeSeconds(), voice.silentSeconds(), voice.spacingSeconds()});
    } else if (model instanceof MarkovArrivals markov) {
      out.of(markov.slotSeconds());
      IntStream.rangeClosed(0, markov.largestBatch()).forEach(batch -> out.into(markov.d(batch)));
    }
  }
}
