package io.queuecast.network;

import io.queuecast.Internal;
import io.queuecast.horizon.Violation;
import io.queuecast.network.path.Journey;
import io.queuecast.queue.DelayLaw;
import io.queuecast.queue.SteadyState;
import io.queuecast.traffic.marked.MarkedTraffic;
import io.queuecast.traffic.marked.Reduction;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A network's long run, as one {@link Method} found it. */
public final class Analysis {
  /**
   * What a stream gets end to end. Its delay includes the links' latencies; its hops' delays do
   * not.
   *
   * @param hops by link
   */
  public record StreamResult(
      double lossRatio,
      double meanDelaySeconds,
      double delayVariance,
      Map<String, SteadyState.Share> hops) {}

  /**
   * An objective's figures.
   *
   * @param error an estimate of the numerical error in the probability, given the links' traffic
   * @param converged false if a solver ran out of rounds, when the figures are its last round's
   */
  public record ObjectiveResult(Violation violation, double error, boolean converged) {
    /** Figures that have converged. */
    public ObjectiveResult(Violation violation, double error) {
      this(violation, error, true);
    }
  }

  private final String method;
  private final Network network;
  private final Decomposition solved;
  private final List<String> notes;

  Analysis(String method, Network network, Decomposition solved, List<String> notes) {
    this.method = method;
    this.network = network;
    this.solved = solved;
    this.notes = notes;
  }

  public String method() {
    return method;
  }

  /** False if a cycle's fixed point was not reached, when the figures are the last round's. */
  public boolean converged() {
    return solved.converged;
  }

  public int rounds() {
    return solved.rounds;
  }

  /** The fallbacks and approximations that this network called for. */
  public List<String> notes() {
    return notes;
  }

  public SteadyState link(String name) {
    return solved.state(network.link(name).name());
  }

  /** The queueing model that solved a link, in words. */
  public String solver(String link) {
    Strategy.Visit visit = solved.visits.get(link);
    return visit == null ? "idle" : visit.solver();
  }

  /**
   * Solves an objective about this network. On a route of several links it takes their losses as
   * independent, and judges delay at the link where it varies most.
   *
   * @param backlog the packets in links at time 0, by name; other links start from their long run
   */
  public ObjectiveResult objective(Objective objective, Map<String, Integer> backlog) {
    if (!Method.AUTO.equals(method)) {
      return Method.auto().analyze(network).objective(objective, backlog);
    }
    try {
      return new ObjectiveSolver(network, solved, this).solve(objective, backlog);
    } catch (ArithmeticException e) {
      throw new UnsolvableException(
          "objective " + objective.name() + " cannot be solved: " + e.getMessage());
    }
  }

  /**
   * The traffic that reaches a link, in continuous time and at most so many phases; empty if none.
   *
   * @hidden
   */
  @Internal
  public Optional<MarkedTraffic> offered(String link, int phases) {
    return Optional.ofNullable(solved.visits.get(link))
        .map(
            visit ->
                Reduction.reduce(
                    LinkSolver.superposed(
                        new Offer(network.link(link), visit.offered(), network.streams()),
                        false,
                        LinkSolver.MOST_PHASES),
                    phases));
  }

  /** The law of a stream's end-to-end delay, latencies included. */
  public DelayLaw delayLaw(String name) {
    int stream = network.streamIndex(name);
    return RouteDelay.of(
        network.streams().get(stream).route(),
        stream(name),
        link -> {
          DelayLaw law = solved.state(link).delayLaw(stream);
          return law.withMoments(law.mean() + network.link(link).latencySeconds(), law.variance());
        });
  }

  public StreamResult stream(String name) {
    int stream = network.streamIndex(name);
    Map<String, SteadyState.Share> hops = new LinkedHashMap<>();
    network
        .streams()
        .get(stream)
        .route()
        .links()
        .forEach(link -> hops.put(link, solved.state(link).stream(stream)));
    Journey journey = solved.journey(stream);
    double[] delay =
        journey.delay(
            link ->
                solved.state(link).stream(stream).meanDelaySeconds()
                    + network.link(link).latencySeconds(),
            link -> solved.state(link).stream(stream).delayVariance());
    return new StreamResult(
        Math.min(1, journey.lossRatio()), delay[0], delay[1], Collections.unmodifiableMap(hops));
  }
}
