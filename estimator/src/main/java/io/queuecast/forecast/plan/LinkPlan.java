package io.queuecast.forecast.plan;

import io.queuecast.fit.SlotModel;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.network.Analysis;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.queue.Service;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What is fixed about one link of a group: who crosses it, its unit of work, and its declared
 * traffic.
 *
 * @param streams the group's indices of the streams that can reach it
 * @param next the indices of the links that they can go to from it
 * @param declared what declared streams offer it, marked by their places in {@code streams}
 * @param shortestDelaySeconds the tightest delay limit that it has a part in; may be infinite
 */
public record LinkPlan(
    Link link,
    List<Integer> streams,
    List<Integer> next,
    Optional<MarkedTraffic> declared,
    double shortestDelaySeconds) {
  /** The index that stands for all of a link's streams together. */
  public static final int ALL = -1;

  /**
   * Declared traffic multiplies the fitted model's phases by at most this, and its cost by the
   * square.
   */
  private static final int DECLARED_PHASES = 3;

  /**
   * Plans a link.
   *
   * @param analysis of the declared streams alone
   */
  static LinkPlan of(
      Link link, Network group, List<PacketStream> declared, Optional<Analysis> analysis) {
    List<Integer> streams =
        IntStream.range(0, group.streams().size())
            .filter(s -> group.streams().get(s).route().links().contains(link.name()))
            .boxed()
            .toList();
    return new LinkPlan(
        link,
        streams,
        streams.stream()
            .flatMap(s -> group.streams().get(s).route().after(link.name()).keySet().stream())
            .distinct()
            .map(group::linkIndex)
            .toList(),
        analysis
            .flatMap(solved -> solved.offered(link.name(), DECLARED_PHASES))
            .map(
                traffic ->
                    traffic.renamed(
                        s -> streams.indexOf(group.streamIndex(declared.get(s).name())))),
        group.objectives().stream()
            .filter(objective -> group.linksOf(objective).contains(link.name()))
            .mapToDouble(objective -> objective.criterion().delaySeconds())
            .min()
            .orElse(Double.POSITIVE_INFINITY));
  }

  /** A stream's index among the link's own, from its index in the group; −1 if it never comes. */
  public int place(int stream) {
    return streams.indexOf(stream);
  }

  /** A packet's work: its bytes and the overhead on a link with a rate, and 1 on any other. */
  public double work(double bytes) {
    return workIsBytes() ? link.sentBytes(bytes) : 1;
  }

  public boolean workIsBytes() {
    return link.service() instanceof Service.Rate;
  }

  public double secondsPerWork() {
    return link.service().meanSeconds(1);
  }

  /**
   * The time scale of loss or lateness: how long the link takes to send a full buffer, or the
   * limit.
   */
  public double scaleSeconds(double packetBytes) {
    return Math.min(
        link.buffer().bytes(work(packetBytes)) * secondsPerWork(), shortestDelaySeconds);
  }

  public ModelledLink carrying(SlotModel model, double usable) {
    return new ModelledLink(
        model, secondsPerWork(), link.service().variability(), link.buffer(), usable);
  }
}
