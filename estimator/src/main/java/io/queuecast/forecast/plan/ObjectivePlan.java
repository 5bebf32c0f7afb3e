package io.queuecast.forecast.plan;

import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import java.util.List;

/**
 * Where an objective lies in its group.
 *
 * @param subject the index of its link, or of its stream
 * @param entry the index of the link at which its packets are counted
 * @param links the indices of all the links that they can cross
 */
public record ObjectivePlan(Objective objective, int subject, int entry, List<Integer> links) {
  static ObjectivePlan of(Objective objective, Network group) {
    List<Integer> links = group.linksOf(objective).stream().map(group::linkIndex).toList();
    if (objective.scope() == Objective.Scope.LINK) {
      return new ObjectivePlan(objective, links.get(0), links.get(0), links);
    }
    int stream = group.streamIndex(objective.subject());
    return new ObjectivePlan(
        objective, stream, group.linkIndex(group.streams().get(stream).route().entry()), links);
  }

  public boolean isOnLink() {
    return objective.scope() == Objective.Scope.LINK;
  }

  /** How a failure's message names it. */
  public String title() {
    return "objective " + objective.name();
  }
}
