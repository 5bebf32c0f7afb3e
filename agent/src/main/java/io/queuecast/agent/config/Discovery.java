package io.queuecast.agent.config;

import io.queuecast.agent.ingest.Field;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import java.time.Duration;
import java.util.List;

/**
 * The template from which each interface that is seen gets a link, a stream and an objective, all
 * under one name.
 *
 * @param by which of a record's interfaces counts
 * @param limit the most interfaces at once
 * @param idle the silence after which one is dropped
 */
public record Discovery(
    Field by, Link link, double packetBytes, Objective objective, int limit, Duration idle) {
  private static final String NAME = "template";

  static Discovery read(ConfigNode node, long packetBytes) {
    node.allow("by", "link", "objective", "limit", "idle");
    boolean inbound =
        node.find("by")
            .map(
                by ->
                    by.name("interface", List.of("out-interface", "in-interface"))
                        .equals("in-interface"))
            .orElse(false);
    ConfigNode objective =
        node.get("objective")
            .allow("loss", "delay", "late", "interval", "block", "horizon", "tolerate");
    return new Discovery(
        inbound ? Field.IN_INTERFACE : Field.OUT_INTERFACE,
        node.get("link")
            .build(
                () ->
                    NetworkReader.link(
                        NAME,
                        node.get("link")
                            .allow(
                                "rate", "service", "buffer", "latency", "overhead", "captured"))),
        (double) packetBytes,
        objective.build(() -> NetworkReader.objective(NAME, objective, Objective.Scope.LINK, NAME)),
        node.value("limit", text -> Units.whole(text, 1, 1_000_000), 1000),
        Duration.ofNanos(
            node.value("idle", Units::positiveNanos, Duration.ofMinutes(10).toNanos())));
  }

  /** The group of one interface. */
  public Network group(String name) {
    return new Network(
        List.of(link.with(name, link.service(), link.buffer())),
        List.of(PacketStream.fitted(name, Route.path(List.of(name)), packetBytes)),
        List.of(
            new Objective(
                name, Objective.Scope.LINK, name, objective.criterion(), objective.tolerance())));
  }
}
