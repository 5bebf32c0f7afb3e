package io.queuecast.agent.config;

import io.queuecast.queue.Service;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.OnOff;
import io.queuecast.traffic.TrafficModel;
import java.util.List;

/** Reads the {@code model} of a stream and the {@code service} of a link. */
final class ModelReader {
  private static final int MOST_STAGES = 10_000;
  private static final int LARGEST_BATCH = 4096;

  private ModelReader() {}

  static TrafficModel model(ConfigNode model) {
    String[] kinds = {"poisson", "mmpp", "map", "bmap", "mmbp", "dbmap", "on-off"};
    String kind = model.allow(kinds).oneOf(kinds);
    ConfigNode node = model.get(kind);
    return node.build(
        () ->
            switch (kind) {
              case "poisson" -> MarkovArrivals.poisson(node.as(Units::number));
              case "mmpp" ->
                  MarkovArrivals.mmpp(
                      numbers(node.allow("rates", "generator").get("rates")),
                      matrix(node.get("generator")));
              case "map" -> map(node);
              case "bmap" -> MarkovArrivals.bmap(matrices(node.allow("d").get("d")));
              case "mmbp" ->
                  MarkovArrivals.mmbp(
                      seconds(node.allow("slot", "p", "q", "alpha", "beta"), "slot"),
                      node.get("p").as(Units::share),
                      node.get("q").as(Units::share),
                      node.get("alpha").as(Units::share),
                      node.get("beta").as(Units::share));
              case "dbmap" ->
                  MarkovArrivals.dbmap(
                      seconds(node.allow("slot", "d"), "slot"), matrices(node.get("d")));
              default ->
                  new OnOff(
                      seconds(node.allow("active", "silent", "spacing"), "active"),
                      seconds(node, "silent"),
                      seconds(node, "spacing"));
            });
  }

  static Service service(ConfigNode service) {
    String[] kinds = {"deterministic", "exponential", "erlang", "map", "geometric"};
    String kind = service.allow(kinds).oneOf(kinds);
    ConfigNode node = service.get(kind);
    return node.build(
        () ->
            switch (kind) {
              case "deterministic" -> new Service.Deterministic(node.as(Units::seconds));
              case "exponential" -> new Service.Erlang(1, node.as(Units::seconds));
              case "erlang" ->
                  new Service.Erlang(
                      node.allow("stages", "mean")
                          .get("stages")
                          .as(text -> Units.whole(text, 1, MOST_STAGES)),
                      seconds(node, "mean"));
              case "map" -> new Service.Markovian(map(node));
              default ->
                  new Service.Geometric(
                      seconds(node.allow("slot", "continue"), "slot"),
                      node.get("continue").as(Units::share));
            });
  }

  private static MarkovArrivals map(ConfigNode node) {
    return MarkovArrivals.map(matrix(node.allow("d0", "d1").get("d0")), matrix(node.get("d1")));
  }

  private static double seconds(ConfigNode node, String key) {
    return node.get(key).as(Units::seconds);
  }

  private static List<double[][]> matrices(ConfigNode node) {
    List<ConfigNode> items = node.items();
    if (items.size() > LARGEST_BATCH + 1) {
      throw node.error("a batch is at most " + LARGEST_BATCH + " packets");
    }
    return items.stream().map(ModelReader::matrix).toList();
  }

  private static double[][] matrix(ConfigNode node) {
    return node.items().stream().map(ModelReader::numbers).toArray(double[][]::new);
  }

  private static double[] numbers(ConfigNode node) {
    return node.items().stream().mapToDouble(item -> item.as(Units::number)).toArray();
  }
}
