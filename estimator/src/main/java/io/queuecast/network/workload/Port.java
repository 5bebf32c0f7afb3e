package io.queuecast.network.workload;

import io.queuecast.network.Link;
import io.queuecast.traffic.phased.Rates;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * One link as its streams use it: their queues, where they come from, and the work that their
 * packets make. Work is in seconds of sending.
 *
 * @param queues by stream, the index of its queue
 * @param feeders by stream, the link that it comes from, unless it enters here
 */
record Port(
    Link link, Map<Integer, Integer> queues, Map<Integer, Link> feeders, Resolution resolution) {
  int queue(int stream) {
    return Objects.requireNonNull(queues.get(stream));
  }

  int priority(int stream) {
    return link.queues().get(queue(stream)).priority();
  }

  Optional<Link> feeder(int stream) {
    return Optional.ofNullable(feeders.get(stream));
  }

  /** The work that these packets bring in a second. */
  double load(Rates rates) {
    return load(link, rates);
  }

  static double load(Link on, Rates rates) {
    return rates.packets() > 0
        ? rates.packets() * on.serviceSeconds(rates.bytes() / rates.packets())
        : 0;
  }

  /** The mean work of one of them. */
  double size(Rates rates) {
    return rates.packets() > 0 ? load(rates) / rates.packets() : 0;
  }

  /** The sum of their squared work. */
  double squares(Rates rates) {
    return asWork(rates, rates.squares()) + serviceNoise(rates);
  }

  /** The variance of their work, when a share of what their sender made is left. */
  double variance(Rates rates, double left) {
    return asWork(rates, left * rates.variance()) + serviceNoise(rates);
  }

  /**
   * The size of the lumps of that variance: its third moment over its second, for service that is
   * gamma.
   */
  double jump(Rates rates) {
    return rates.packets() > 0
        ? asWork(rates, rates.squares()) / load(rates)
            + 2 * link.service().variability() * size(rates)
        : 0;
  }

  private double serviceNoise(Rates rates) {
    return link.service().variability() * load(rates) * size(rates);
  }

  private double asWork(Rates rates, double squaredBytes) {
    return rates.bytes() > 0 ? squaredBytes * Math.pow(load(rates) / rates.bytes(), 2) : 0;
  }
}
