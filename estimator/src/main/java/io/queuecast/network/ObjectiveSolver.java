package io.queuecast.network;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.MarkovLink;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import io.queuecast.horizon.continuous.ContinuousQueue;
import io.queuecast.horizon.slotted.SlottedModel;
import io.queuecast.network.path.Journey;
import io.queuecast.network.path.PathLoss;
import io.queuecast.queue.DelayLaw;
import io.queuecast.queue.Service;
import io.queuecast.queue.SteadyState;
import io.queuecast.traffic.marked.MarkedTraffic;
import io.queuecast.traffic.marked.Reduction;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;

/** Solves objectives on the traffic that a decomposition found at each link. */
final class ObjectiveSolver {
  /** The most phases of a link's traffic, for phase-type service and for any other. */
  private static final int MOST_PHASES = 24;

  private static final int MOST_PHASES_FIXED = 12;

  /** A link whose loss is below this share of the route's worst is left out. */
  private static final double NEGLIGIBLE = 1e-4;

  private static final int MOST_CLASSES = 5;

  private final Network network;
  private final Decomposition solved;
  private final Analysis analysis;

  ObjectiveSolver(Network network, Decomposition solved, Analysis analysis) {
    this.network = network;
    this.solved = solved;
    this.analysis = analysis;
  }

  Analysis.ObjectiveResult solve(Objective objective, Map<String, Integer> backlog) {
    Function<String, Start> start =
        link -> backlog.containsKey(link) ? Start.backlog(backlog.get(link)) : Start.STATIONARY;
    Map<String, List<Criterion>> parts = new LinkedHashMap<>();
    IntPredicate counted = stream -> true;
    if (objective.scope() == Objective.Scope.LINK) {
      parts.put(objective.subject(), List.of(objective.criterion()));
    } else {
      int index = network.streamIndex(objective.subject());
      counted = stream -> stream == index;
      split(objective.criterion(), index, backlog.keySet(), parts);
    }
    List<List<Violation>> answers = new ArrayList<>();
    double error = 0;
    boolean converged = true;
    for (Map.Entry<String, List<Criterion>> part : parts.entrySet()) {
      Strategy.Visit visit = solved.visits.get(part.getKey());
      if (visit != null) {
        Start from = start.apply(part.getKey());
        Function<Criterion, Outlook> solver =
            solver(
                new Offer(network.link(part.getKey()), visit.offered(), network.streams()),
                counted);
        List<Outlook> outlooks = part.getValue().stream().map(solver).toList();
        answers.add(outlooks.stream().map(outlook -> outlook.from(from)).toList());
        error += outlooks.get(outlooks.size() - 1).error(from);
        converged &= outlooks.stream().allMatch(outlook -> outlook.converged(from));
      }
    }
    return new Analysis.ObjectiveResult(PathLoss.join(answers), error, converged);
  }

  /** Shares a stream's criterion among the links that can spoil its packets. */
  private void split(
      Criterion whole, int index, Set<String> backlogged, Map<String, List<Criterion>> parts) {
    PacketStream stream = network.streams().get(index);
    Map<String, SteadyState.Share> hops = analysis.stream(stream.name()).hops();
    Journey journey = solved.journey(index);
    double worst =
        hops.values().stream()
            .mapToDouble(hop -> hop.offeredRate() * hop.lossRatio())
            .max()
            .orElse(0);
    String slowest =
        Collections.max(
                hops.entrySet(),
                Comparator.comparingDouble(
                    hop -> hop.getValue().offeredRate() * hop.getValue().delayVariance()))
            .getKey();
    Map<String, Double> limits = new LinkedHashMap<>();
    hops.forEach(
        (link, hop) -> {
          if (whole.limitsDelay() && link.equals(slowest)) {
            limits.put(link, budget(whole.delaySeconds(), index, link, journey.visits(link)));
          } else if (hop.offeredRate() * hop.lossRatio() > NEGLIGIBLE * worst
              || backlogged.contains(link)) {
            limits.put(link, Double.POSITIVE_INFINITY);
          }
        });
    double rate = stream.count() * stream.requireModel().rate();
    limits.forEach(
        (link, limit) ->
            parts.put(
                link,
                PathLoss.at(
                    whole.withDelay(limit),
                    rate,
                    journey.visits(link),
                    limits.size() == 1 ? 1 : MOST_CLASSES)));
  }

  /**
   * The limit at the link whose delay varies most that makes as many packets late as the whole
   * does.
   */
  private double budget(double limit, int stream, String link, double visits) {
    PacketStream declared = network.streams().get(stream);
    double rest = limit - network.link(link).latencySeconds();
    if (!declared.route().after(declared.route().entry()).isEmpty()) {
      DelayLaw own = solved.state(link).delayLaw(stream);
      double late = analysis.delayLaw(declared.name()).exceeding(limit) / visits;
      rest =
          late > 1 - 1e-9
              ? 0
              : late > 1e-9
                  ? own.quantile(1 - late)
                  : limit - analysis.stream(declared.name()).meanDelaySeconds() + own.mean();
    }
    return Math.max(rest, 1e-6 * limit);
  }

  private static Function<Criterion, Outlook> solver(Offer offer, IntPredicate counted) {
    Optional<SlottedModel> slotted = LinkSolver.onSlots(offer, 32);
    if (slotted.isPresent()) {
      return slotted.get().queue(offer.rate() / offer.load(), offer.capacity(), counted)::solve;
    }
    Service service = offer.link.service();
    int phases =
        service instanceof Service.Erlang erlang && erlang.stages() == 1
            ? MOST_PHASES
            : MOST_PHASES_FIXED;
    // The counted streams are reduced apart from the rest, so that they keep phases of their own.
    Map<Boolean, List<Flow>> flows =
        offer.flows.stream()
            .collect(
                Collectors.partitioningBy(
                    flow ->
                        flow.traffic().marks().stream()
                            .anyMatch(mark -> counted.test(mark.stream()))));
    List<Flow> own = Objects.requireNonNull(flows.get(true));
    List<Flow> rest = Objects.requireNonNull(flows.get(false));
    MarkedTraffic traffic;
    if (own.isEmpty() || rest.isEmpty()) {
      traffic = LinkSolver.superposed(offer, false, phases);
    } else {
      MarkedTraffic others = LinkSolver.superposed(offer.only(rest), false, phases);
      MarkedTraffic mine =
          LinkSolver.superposed(
              offer.only(own), false, Math.max(phases / others.phases(), (int) Math.sqrt(phases)));
      traffic = mine.superpose(Reduction.reduce(others, phases / mine.phases()));
    }
    return new MarkovLink(
            new ContinuousQueue(
                traffic,
                counted,
                service,
                service instanceof Service.Markovian ? null : offer.law(),
                offer.levels()))
        ::solve;
  }
}
