package io.queuecast.forecast.model;

import io.queuecast.forecast.plan.LinkPlan;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.slotted.Discretization;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.horizon.slotted.SlottedQueue;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.path.Journey;
import io.queuecast.network.path.PathLoss;
import io.queuecast.queue.Buffer;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** An objective shared out among the links that can spoil its packets. */
public final class ObjectiveParts {
  /**
   * One link's part.
   *
   * @param link its index in the group
   * @param place the objective's stream among the link's own, or {@link LinkPlan#ALL}
   */
  public record Part(int link, int place, List<Criterion> criteria) {
    public List<Outlook> solve(ModelledLink model, double leadSeconds, Runnable deadlineCheck) {
      SlottedQueue queue = model.counting(stream -> place < 0 || stream == place);
      return criteria.stream()
          .map(criterion -> queue.solve(criterion, Discretization.LIVE, leadSeconds, deadlineCheck))
          .toList();
    }
  }

  /** What one link does to the stream in the long run. */
  public record Hop(int link, int place, ModelledLink.LongRun run) {}

  /** A link whose loss is below this share of the route's worst is left out. */
  private static final double NEGLIGIBLE = 1e-3;

  /** Over several links, each one's loss is told apart in so many amounts. Each is a solution. */
  private static final int MOST_CLASSES = 3;

  private ObjectiveParts() {}

  /**
   * Shares out a stream's criterion. Delay is judged at the slowest link, against what the limit
   * leaves after the other links' mean delays and all latencies.
   */
  public static List<Part> ofStream(
      Network group,
      PacketStream stream,
      double packetsPerSecond,
      Criterion whole,
      List<Hop> hops) {
    Journey journey = new Journey(stream.route(), link -> 0);
    ToDoubleFunction<Hop> visits = hop -> journey.visits(group.links().get(hop.link).name());
    double worst =
        hops.stream()
            .mapToDouble(hop -> visits.applyAsDouble(hop) * hop.run.lossRatio())
            .max()
            .orElse(0);
    Optional<Hop> slowest =
        hops.stream()
            .max(
                Comparator.comparingDouble(
                    hop -> visits.applyAsDouble(hop) * hop.run.delaySeconds()));
    Map<Hop, Double> limits = new LinkedHashMap<>();
    for (Hop hop : hops) {
      if (whole.limitsDelay() && hop.equals(slowest.orElseThrow())) {
        double spent =
            hops.stream()
                .mapToDouble(
                    other ->
                        (other.equals(hop) ? 1 : visits.applyAsDouble(other))
                            * (group.links().get(other.link).latencySeconds()
                                + (other.equals(hop) ? 0 : other.run.delaySeconds())))
                .sum();
        limits.put(hop, Math.max(1e-6 * whole.delaySeconds(), whole.delaySeconds() - spent));
      } else if (visits.applyAsDouble(hop) * hop.run.lossRatio() >= NEGLIGIBLE * worst
          && !(group.links().get(hop.link).buffer() instanceof Buffer.Unlimited)) {
        limits.put(hop, Double.POSITIVE_INFINITY);
      }
    }
    int classes = limits.size() == 1 ? 1 : MOST_CLASSES;
    return limits.entrySet().stream()
        .map(
            limit ->
                new Part(
                    limit.getKey().link,
                    limit.getKey().place,
                    PathLoss.at(
                        whole.withDelay(limit.getValue()),
                        packetsPerSecond,
                        visits.applyAsDouble(limit.getKey()),
                        classes)))
        .toList();
  }
}
