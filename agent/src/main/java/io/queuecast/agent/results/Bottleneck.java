package io.queuecast.agent.results;

import io.queuecast.forecast.LinkReport;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Where much of an objective's loss or delay happens, by the models' long run.
 *
 * @param queue empty if the link has only one
 */
public record Bottleneck(LinkReport link, String queue) {
  /** An objective that allows no loss still tells a little from a lot. */
  private static final double LEAST_THRESHOLD = 1e-4;

  /** A place with this share of the worst one's harm is to blame too. */
  private static final double LESSER = 0.25;

  /** The worst first; none if none of its links has a report. */
  public static List<Bottleneck> of(
      Objective objective, Network group, Map<String, LinkReport> links) {
    boolean ofLink = objective.scope() == Objective.Scope.LINK;

    List<Bottleneck> places =
        group.linksOf(objective).stream()
            .flatMap(name -> Stream.ofNullable(links.get(name)))
            .flatMap(
                link ->
                    link.queues().isEmpty()
                        ? Stream.of(new Bottleneck(link, ""))
                        : link.queues().keySet().stream().map(queue -> new Bottleneck(link, queue)))
            .filter(
                place ->
                    ofLink
                        ? objective.queue().orElse(place.queue).equals(place.queue)
                            || place.queue.isEmpty()
                        : place.report().streams().containsKey(objective.subject()))
            .sorted(
                Comparator.comparingDouble((Bottleneck place) -> -place.harm(objective))
                    .thenComparingDouble(place -> -place.link.utilization()))
            .toList();
    double least = places.isEmpty() ? 0 : LESSER * places.get(0).harm(objective);
    return places.stream().filter(place -> place.harm(objective) >= least).toList();
  }

  private LinkReport report() {
    return link.queues().getOrDefault(queue, link);
  }

  /** The loss and the delay here, each as a share of what the objective allows. */
  private double harm(Objective objective) {
    Optional<LinkReport.Predicted> predicted =
        objective.scope() == Objective.Scope.LINK
            ? report().fit().map(LinkReport.Fit::predicted)
            : Optional.ofNullable(report().streams().get(objective.subject()))
                .flatMap(LinkReport.Share::predicted);
    return predicted
        .map(
            own ->
                own.lossRatio() / Math.max(LEAST_THRESHOLD, objective.criterion().threshold())
                    + own.delaySeconds() / objective.criterion().delaySeconds())
        .orElse(0.0);
  }
}
