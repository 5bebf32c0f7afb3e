package io.queuecast.forecast;

import io.queuecast.network.Analysis;
import io.queuecast.network.Method;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * What is fixed about a group of links.
 *
 * @param links in the group's order
 * @param ways for each stream, the links that it can reach
 * @param declared the long run of the declared streams alone, if there are any
 */
record GroupPlan(
    Network group,
    Timing timing,
    Watchdog watchdog,
    List<LinkPlan> links,
    List<List<LinkPlan>> ways,
    Optional<Analysis> declared) {

  static GroupPlan of(Network group, Timing timing, Watchdog watchdog) {
    List<PacketStream> streams =
        group.streams().stream().filter(stream -> stream.model().isPresent()).toList();
    Optional<Analysis> declared =
        streams.isEmpty()
            ? Optional.empty()
            : Optional.of(Method.auto().analyze(new Network(group.links(), streams, List.of())));
    List<LinkPlan> links =
        group.links().stream().map(link -> LinkPlan.of(link, group, streams, declared)).toList();
    List<List<LinkPlan>> ways =
        IntStream.range(0, group.streams().size())
            .mapToObj(
                stream -> links.stream().filter(link -> link.streams().contains(stream)).toList())
            .toList();
    return new GroupPlan(group, timing, watchdog, links, ways, declared);
  }

  /** The coarsest resolution that still shows what makes a stream lose packets. */
  double neededNanos(int stream, double packetBytes) {
    return ways.get(stream).stream()
        .mapToDouble(link -> 1e9 * link.scaleSeconds(packetBytes))
        .reduce((double) timing.stepNanos(), Math::min);
  }

  /** Does some work whose failure must spare the rest of the group; empty if it fails. */
  <T> Optional<T> attempt(String subject, Supplier<T> work) {
    try {
      return Optional.of(work.get());
    } catch (RuntimeException e) {
      watchdog.failed(subject, e);
      return Optional.empty();
    }
  }
}
