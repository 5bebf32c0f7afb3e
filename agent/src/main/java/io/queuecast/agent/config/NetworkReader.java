package io.queuecast.agent.config;

import io.queuecast.horizon.Period;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.queue.Buffer;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.BiFunction;

/** Reads the links, streams and objectives of a configuration. */
final class NetworkReader {
  private static final long DEFAULT_PACKET_BYTES = 1000;

  private NetworkReader() {}

  static Network read(ConfigNode root) {
    long packetBytes = root.value("packet-size", Units::bytes, DEFAULT_PACKET_BYTES);
    Map<String, ConfigNode> links = section(root, "links");
    Map<String, ConfigNode> streams = section(root, "streams");
    Map<String, ConfigNode> objectives =
        root.find("objectives").map(ConfigNode::entries).orElse(Map.of());
    return new Network(
        each(links, NetworkReader::link),
        each(streams, (name, node) -> stream(name, node, links.keySet(), packetBytes)),
        each(objectives, (name, node) -> objective(name, node, links.keySet(), streams.keySet())));
  }

  private static Map<String, ConfigNode> section(ConfigNode root, String key) {
    Map<String, ConfigNode> entries = root.get(key).entries();
    if (entries.isEmpty()) {
      throw root.get(key).error("at least one is needed");
    }
    return entries;
  }

  private static <T> List<T> each(
      Map<String, ConfigNode> nodes, BiFunction<String, ConfigNode, T> reader) {
    return nodes.entrySet().stream()
        .map(entry -> entry.getValue().build(() -> reader.apply(entry.getKey(), entry.getValue())))
        .toList();
  }

  private static Link link(String name, ConfigNode node) {
    node.allow("rate", "buffer");
    return new Link(
        name,
        node.get("rate").as(Units::bitsPerSecond),
        node.value("buffer", Units::buffer, new Buffer.Unlimited()));
  }

  private static PacketStream stream(
      String name, ConfigNode node, Set<String> links, long packetBytes) {
    node.allow("path", "packet-size");
    List<ConfigNode> path = node.get("path").items();
    if (path.size() > 1) {
      throw node.get("path").error("a path is one link");
    }
    return new PacketStream(
        name,
        path.get(0).name("link", links),
        (double) node.value("packet-size", Units::bytes, packetBytes));
  }

  private static Objective objective(
      String name, ConfigNode node, Set<String> links, Set<String> streams) {
    node.allow("link", "stream", "loss", "interval", "block", "tolerate");
    String scope = node.oneOf("link", "stream");
    boolean onLink = scope.equals("link");
    Period period =
        node.oneOf("interval", "block").equals("interval")
            ? new Period.Interval(node.get("interval").as(Units::positiveNanos))
            : new Period.Block(node.get("block").as(Units::packets));
    return new Objective(
        name,
        onLink ? Objective.Scope.LINK : Objective.Scope.STREAM,
        node.get(scope).name(scope, onLink ? links : streams),
        node.get("loss").as(Units::share),
        period,
        node.value(
            "tolerate", text -> OptionalDouble.of(Units.share(text)), OptionalDouble.empty()));
  }
}
