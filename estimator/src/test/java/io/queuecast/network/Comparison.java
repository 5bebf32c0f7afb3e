package io.queuecast.network;

import io.queuecast.simulation.Simulation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;

/** A network's figures by the method auto and by simulation, under the same names. */
final class Comparison {
  private Comparison() {}

  static Map<String, Double> computed(Network network) {
    Analysis analysis = Method.auto().analyze(network);
    return figures(
        network,
        (link, queue) -> analysis.link(link, queue).lossRatio(),
        stream -> analysis.stream(stream).lossRatio(),
        stream -> analysis.stream(stream).meanDelaySeconds(),
        objective -> analysis.objective(objective, Map.of()).violation().level());
  }

  static Map<String, Double> simulated(Network network, long packets) {
    Simulation simulation = new Simulation(network, 1, packets);
    return figures(
        network,
        (link, queue) -> simulation.link(link, queue).lossRatio().value(),
        stream -> simulation.stream(stream).lossRatio().value(),
        stream -> simulation.stream(stream).meanDelaySeconds().value(),
        objective -> simulation.violations(objective).level().value());
  }

  /** Losses are by queue where links have several, and otherwise by stream. */
  private static Map<String, Double> figures(
      Network network,
      ToDoubleBiFunction<String, String> queueLoss,
      ToDoubleFunction<String> loss,
      ToDoubleFunction<String> delay,
      ToDoubleFunction<Objective> level) {
    Map<String, Double> figures = new TreeMap<>();
    for (Link link : network.links()) {
      link.queues().stream()
          .filter(any -> !link.isFifo())
          .forEach(
              queue ->
                  figures.put(
                      "loss " + link.name() + " " + queue.name(),
                      queueLoss.applyAsDouble(link.name(), queue.name())));
    }
    for (PacketStream stream : network.streams()) {
      figures.put("delay " + stream.name(), delay.applyAsDouble(stream.name()));
      if (stream.queue().isEmpty()) {
        figures.put("loss " + stream.name(), loss.applyAsDouble(stream.name()));
      }
    }
    network
        .objectives()
        .forEach(own -> figures.put("level " + own.name(), level.applyAsDouble(own)));
    return figures;
  }

  /**
   * By kind (delay, level or loss), computed over simulated. Losses up to 0.001 and levels up to
   * 0.02 in both are left out.
   */
  static Map<String, List<Double>> ratios(
      Map<String, Double> computed, Map<String, Double> simulated) {
    Map<String, List<Double>> ratios = new TreeMap<>();
    simulated.forEach(
        (name, truth) -> {
          String kind = name.substring(0, name.indexOf(' '));
          if (Math.max(truth, computed.get(name))
              > Map.of("delay", 0.0, "level", 0.02, "loss", 1e-3).get(kind)) {
            ratios.computeIfAbsent(kind, any -> new ArrayList<>()).add(computed.get(name) / truth);
          }
        });
    return ratios;
  }
}
