package io.queuecast.network;

import io.queuecast.queue.SteadyState;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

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
