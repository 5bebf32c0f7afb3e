package io.queuecast.forecast.report;

import io.queuecast.forecast.LinkCounters;
import io.queuecast.forecast.LinkReport;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** Adds up a link's figures from those of its queues, which are given by name. */
final class WholeLink {
  private WholeLink() {}

  static LinkCounters counters(Map<String, LinkCounters> queues) {
    Collection<LinkCounters> all = queues.values();
    return all.size() == 1
        ? all.iterator().next()
        : new LinkCounters(
            all.stream().mapToLong(LinkCounters::offeredPackets).sum(),
            all.stream().mapToLong(LinkCounters::offeredBytes).sum(),
            all.stream().flatMapToLong(own -> own.replayedDrops().stream()).reduce(Long::sum),
            queues);
  }

  static LinkReport report(Map<String, LinkReport> queues) {
    Collection<LinkReport> all = queues.values();
    LinkReport busiest = Collections.max(all, Comparator.comparingDouble(LinkReport::utilization));
    if (all.size() == 1) {
      return busiest;
    }
    Map<String, LinkReport.Share> streams = new LinkedHashMap<>();
    all.forEach(queue -> streams.putAll(queue.streams()));
    return new LinkReport(
        busiest.link(),
        all.stream().mapToDouble(LinkReport::packetsPerSecond).sum(),
        all.stream().mapToDouble(LinkReport::utilization).sum(),
        mean(all, LinkReport::packetsPerSecond, LinkReport::lossRatio),
        all.stream().mapToDouble(LinkReport::backlogSeconds).sum(),
        busiest.replayed(),
        Collections.unmodifiableMap(streams),
        busiest
            .fit()
            .filter(any -> all.stream().noneMatch(LinkReport::lacksFit))
            .map(
                fit ->
                    new LinkReport.Fit(fit.model(), predicted(all), fit.usableBuffer(), List.of())),
        queues);
  }

  /** The queues' traffic is taken as independent. */
  private static LinkReport.Predicted predicted(Collection<LinkReport> queues) {
    List<LinkReport> fitted = queues.stream().filter(queue -> queue.fit().isPresent()).toList();
    Function<LinkReport, LinkReport.Predicted> own = queue -> queue.fit().orElseThrow().predicted();
    return new LinkReport.Predicted(
        mean(fitted, LinkReport::packetsPerSecond, queue -> own.apply(queue).lossRatio()),
        mean(
            fitted,
            queue -> queue.packetsPerSecond() * (1 - own.apply(queue).lossRatio()),
            queue -> own.apply(queue).delaySeconds()),
        mean(fitted, LinkReport::packetsPerSecond, queue -> own.apply(queue).dispersion()));
  }

  private static double mean(
      Collection<LinkReport> queues,
      ToDoubleFunction<LinkReport> weight,
      ToDoubleFunction<LinkReport> figure) {
    double total = queues.stream().mapToDouble(weight).sum();
    return total > 0
        ? queues.stream()
                .mapToDouble(queue -> weight.applyAsDouble(queue) * figure.applyAsDouble(queue))
                .sum()
            / total
        : 0;
  }
}
