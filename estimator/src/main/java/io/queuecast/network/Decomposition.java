package io.queuecast.network;

import io.queuecast.network.path.Journey;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.SteadyState;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.ejml.data.SingularMatrixException;

/**
 * The loop that every method shares. At each link, upstream first: superpose what arrives, solve
 * the link, describe what leaves, and split that over the routes. Where routes form cycles it goes
 * round until nothing changes, starting from the outside traffic alone.
 */
final class Decomposition {
  /** While a cycle settles, an unlimited link that looks overloaded is solved with this buffer. */
  private static final Buffer STAND_IN = new Buffer.Packets(200);

  final Map<String, Strategy.Visit> visits = new HashMap<>();
  int rounds;
  boolean converged;

  private final Network network;
  private final Strategy strategy;
  private final Map<String, Link> links = new HashMap<>();
  private final Map<String, Set<String>> successors = new HashMap<>();
  private final Map<String, List<Flow>> entering = new HashMap<>();

  /** By the link that they go to, then the link that they come from. */
  private final Map<String, Map<String, List<Flow>>> crossing = new HashMap<>();

  private final Map<String, UnstableException> unstable = new TreeMap<>();
  private final List<String> order = new ArrayList<>();
  private boolean cyclic;

  Decomposition(Network network, Strategy strategy, Runnable onNewRound) {
    this.network = network;
    this.strategy = strategy;
    network.links().forEach(link -> links.put(link.name(), link));
    for (int s = 0; s < network.streams().size(); s++) {
      Route route = network.streams().get(s).route();
      entering
          .computeIfAbsent(route.entry(), name -> new ArrayList<>())
          .add(new Flow(strategy.source(s), null));
      route
          .links()
          .forEach(
              name ->
                  successors
                      .computeIfAbsent(name, key -> new TreeSet<>())
                      .addAll(route.after(name).keySet()));
    }
    Set<String> seen = new HashSet<>();
    network.streams().forEach(stream -> sortFrom(stream.route().entry(), seen, new HashSet<>()));
    Collections.reverse(order);
    while (!converged && rounds < strategy.mostRounds()) {
      if (rounds++ > 0) {
        onNewRound.run();
      }
      double change =
          order.stream()
              .mapToDouble(name -> visit(Objects.requireNonNull(links.get(name))))
              .max()
              .orElse(0);
      converged = !cyclic || change < strategy.tolerance();
    }
    if (!unstable.isEmpty()) {
      throw unstable.values().iterator().next();
    }
  }

  private void sortFrom(String link, Set<String> seen, Set<String> above) {
    cyclic |= above.contains(link);
    if (seen.add(link)) {
      above.add(link);
      successors.getOrDefault(link, Set.of()).forEach(next -> sortFrom(next, seen, above));
      above.remove(link);
      order.add(link);
    }
  }

  SteadyState state(String link) {
    Strategy.Visit visit = visits.get(link);
    return visit == null ? SteadyState.IDLE : visit.state();
  }

  Journey journey(int stream) {
    return new Journey(
        network.streams().get(stream).route(), link -> state(link).stream(stream).lossRatio());
  }

  /** Solves one link, passes its output on, and returns how much its solution has changed. */
  private double visit(Link link) {
    List<Flow> flows = new ArrayList<>(entering.getOrDefault(link.name(), List.of()));
    crossing.getOrDefault(link.name(), Map.of()).values().forEach(flows::addAll);
    if (flows.isEmpty()) {
      return 0;
    }
    try {
      SteadyState before = state(link.name());
      Strategy.Visit visit = solve(link, flows);
      visits.put(link.name(), visit);
      passOn(link, visit);
      SteadyState after = visit.state();
      return Math.abs(1 - before.meanPackets() / after.meanPackets())
          + Math.abs(before.lossRatio() - after.lossRatio());
    } catch (ArithmeticException | SingularMatrixException e) {
      throw new UnsolvableException(
          "link "
              + link.name()
              + " cannot be solved: "
              + (e instanceof ArithmeticException ? e.getMessage() : "its equations are singular"));
    }
  }

  private Strategy.Visit solve(Link link, List<Flow> flows) {
    unstable.remove(link.name());
    try {
      return strategy.solve(link, flows, this::journey);
    } catch (UnstableException e) {
      boolean mayYetLose =
          cyclic
              && network.links().stream()
                  .anyMatch(other -> !(other.buffer() instanceof Buffer.Unlimited));
      if (!mayYetLose) {
        throw e;
      }
      unstable.put(link.name(), e);
      return strategy.solve(link.with(link.name(), link.service(), STAND_IN), flows, this::journey);
    }
  }

  private void passOn(Link link, Strategy.Visit visit) {
    Map<Object, List<Flow>> bundles = new LinkedHashMap<>();
    visit
        .flows()
        .forEach(
            flow ->
                bundles
                    .computeIfAbsent(
                        strategy.bundle(flow.anyStream(), link), key -> new ArrayList<>())
                    .add(flow));
    Map<String, List<Flow>> onward = new TreeMap<>();
    for (List<Flow> bundle : bundles.values()) {
      Set<String> targets = new TreeSet<>();
      bundle.forEach(
          flow ->
              flow.traffic()
                  .marks()
                  .forEach(mark -> targets.addAll(next(mark.stream(), link).keySet())));
      if (!targets.isEmpty()) {
        MarkedTraffic leaving = visit.leaving().apply(bundle);
        for (String target : targets) {
          MarkedTraffic split =
              leaving.thin(stream -> next(stream, link).getOrDefault(target, 0.0));
          if (!split.marks().isEmpty()) {
            onward.computeIfAbsent(target, key -> new ArrayList<>()).add(new Flow(split, link));
          }
        }
      }
    }
    onward.forEach(
        (target, flows) ->
            crossing.computeIfAbsent(target, key -> new TreeMap<>()).put(link.name(), flows));
  }

  private Map<String, Double> next(int stream, Link link) {
    return network.streams().get(stream).route().after(link.name());
  }
}
