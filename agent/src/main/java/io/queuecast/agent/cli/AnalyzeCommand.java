package io.queuecast.agent.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Texts;
import io.queuecast.network.Analysis;
import io.queuecast.network.Link;
import io.queuecast.network.Method;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.queue.DelayLaw;
import io.queuecast.queue.SteadyState;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "analyze", description = "Solve a network of declared models.")
final class AnalyzeCommand implements Runnable {
  private static final List<String> METHODS =
      List.of(
          "auto",
          "ferng-chang-1",
          "ferng-chang-2",
          "ferng-peng",
          "park",
          "joint-moments",
          "etaqa",
          "level-probability");

  private static final List<Double> QUANTILES = List.of(0.5, 0.9, 0.99, 0.999);

  @Mixin private Output output;
  @Mixin private BacklogOption backlogs;

  @Parameters(paramLabel = "CONFIG", description = "The configuration file.")
  private Path file;

  @Option(
      names = "--method",
      paramLabel = "M",
      description =
          "auto (the default), ferng-chang-1, ferng-chang-2, ferng-peng, park, joint-moments, etaqa"
              + " or level-probability.")
  private String method = "auto";

  @Option(
      names = "--order",
      paramLabel = "N",
      description =
          "The order of joint-moments (default: 2), or the level at which etaqa and"
              + " level-probability truncate (default: 10).")
  private @Nullable Integer order;

  @Override
  public void run() {
    Method chosen = method();
    Network network = Config.offline(file).declaredNetwork();
    Map<String, Integer> backlog = backlogs.checked(network);
    Analysis analysis = chosen.analyze(network);
    Figures figures = new Figures();
    for (Link link : network.links()) {
      SteadyState state = analysis.link(link.name());
      ObjectNode node =
          figures
              .link(
                  link.name(),
                  state.utilization(),
                  state.lossRatio(),
                  state.meanDelaySeconds(),
                  state.meanPackets())
              .put("solver", analysis.solver(link.name()));
      for (Link.Queue queue : link.isFifo() ? List.<Link.Queue>of() : link.queues()) {
        SteadyState own = analysis.link(link.name(), queue.name());
        figures.queue(
            node,
            queue.name(),
            own.utilization(),
            own.lossRatio(),
            own.meanDelaySeconds(),
            own.meanPackets());
      }
    }
    for (PacketStream stream : network.streams()) {
      Analysis.StreamResult result = analysis.stream(stream.name());
      ObjectNode node =
          figures.stream(
              stream.name(), result.lossRatio(), result.meanDelaySeconds(), result.delayVariance());
      result
          .hops()
          .forEach(
              (link, hop) ->
                  figures.hop(
                      node, link, hop.lossRatio(), hop.meanDelaySeconds(), hop.delayVariance()));
      DelayLaw law = analysis.delayLaw(stream.name());
      figures.quantiles(node, stream.name(), QUANTILES, law::quantile);
    }
    List<String> notes = new ArrayList<>(analysis.notes());
    for (Objective objective : network.objectives()) {
      Analysis.ObjectiveResult result = analysis.objective(objective, backlog);
      figures
          .objective(objective, result.violation().probability(), result.violation().level())
          .put("guarantee_level", result.violation().guaranteeLevel())
          .put("error_estimate", result.error())
          .put("converged", result.converged());
      if (!result.converged()) {
        notes.add(
            "the solver of "
                + objective.name()
                + " ran out of rounds, so its figures may be off by more than their error"
                + " estimate");
      }
    }
    figures
        .json
        .put("method", analysis.method())
        .put("converged", analysis.converged())
        .put("rounds", analysis.rounds());
    notes.forEach(figures.json.putArray("notes")::add);
    output.print(
        figures.json,
        out -> {
          figures.print(out);
          out.printf(
              "Method %s %s in %d round%s.%n",
              analysis.method(),
              analysis.converged() ? "converged" : "DID NOT CONVERGE",
              analysis.rounds(),
              analysis.rounds() == 1 ? "" : "s");
          network.links().stream()
              .collect(
                  Collectors.groupingBy(
                      link -> analysis.solver(link.name()),
                      LinkedHashMap::new,
                      Collectors.mapping(Link::name, Collectors.joining(", "))))
              .forEach((solver, links) -> out.println(solver + ": " + links));
          notes.forEach(note -> out.println("Note: " + note + "."));
        });
  }

  private Method method() {
    if (order != null && METHODS.indexOf(method) < METHODS.indexOf("joint-moments")) {
      throw new BadInputException("--order goes with joint-moments, etaqa or level-probability");
    }
    try {
      return switch (method) {
        case "auto" -> Method.auto();
        case "ferng-chang-1" -> Method.ferngChang(1);
        case "ferng-chang-2" -> Method.ferngChang(2);
        case "ferng-peng" -> Method.ferngPeng();
        case "park" -> Method.park();
        case "joint-moments" -> Method.jointMoments(order == null ? 2 : order);
        case "etaqa" -> Method.etaqa(order == null ? 10 : order);
        case "level-probability" -> Method.levelProbability(order == null ? 10 : order);
        default ->
            throw new BadInputException(
                "unknown method " + Texts.quote(method) + "; " + Texts.choices(method, METHODS));
      };
    } catch (IllegalArgumentException e) {
      throw new BadInputException("--order: " + e.getMessage());
    }
  }
}
