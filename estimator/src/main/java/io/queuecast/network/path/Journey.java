package io.queuecast.network.path;

import io.queuecast.network.Route;
import io.queuecast.numerics.MarkovChains;
import io.queuecast.numerics.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** A stream's route as an absorbing Markov chain, on which links lose and delay its packets. */
public final class Journey {
  private final Route route;
  private final List<String> links;
  private final double[] loss;

  /** (I − P)⁻¹: the times offered to the column's link after being offered to the row's. */
  private final double[][] visits;

  /** Follows a route through links that lose these shares of the stream. */
  public Journey(Route route, ToDoubleFunction<String> lossRatio) {
    this.route = route;
    links = route.links();
    loss = links.stream().mapToDouble(lossRatio).toArray();
    double[][] moves = new double[links.size()][links.size()];
    double[] exits = new double[links.size()];
    for (int i = 0; i < exits.length; i++) {
      for (Map.Entry<String, Double> next : route.after(links.get(i)).entrySet()) {
        moves[i][links.indexOf(next.getKey())] = (1 - loss[i]) * next.getValue();
      }
      exits[i] = loss[i] + (1 - loss[i]) * route.leavingAfter(links.get(i));
    }
    visits = MarkovChains.visits(moves, exits);
  }

  /** How many times a packet that enters is offered to a link, on average. */
  public double visits(String link) {
    return links.contains(link) ? visits[0][links.indexOf(link)] : 0;
  }

  /** The chance that a packet offered to a link is offered to it again. */
  public double returning(String link) {
    int i = links.indexOf(link);
    return 1 - 1 / visits[i][i];
  }

  public double lossAt(String link) {
    return loss[links.indexOf(link)];
  }

  public double lossRatio() {
    return Vectors.dot(visits[0], loss);
  }

  /** The mean delay of a delivered packet. */
  public double meanDelay(ToDoubleFunction<String> meanAt) {
    return delay(meanAt, link -> 0)[0];
  }

  /**
   * The mean and variance of a delivered packet's delay. Links are taken as independent; the spread
   * between routes, which Ferng and Peng's eq. 28 leaves out, is included.
   */
  public double[] delay(ToDoubleFunction<String> meanAt, ToDoubleFunction<String> varianceAt) {
    double[][] onward = Vectors.transpose(visits);
    double[] mean = links.stream().mapToDouble(meanAt).toArray();
    double[] term = new double[mean.length];
    Arrays.setAll(term, i -> (1 - loss[i]) * route.leavingAfter(links.get(i)));
    double[] delivered = Vectors.times(term, onward);
    Arrays.setAll(term, i -> mean[i] * delivered[i]);
    double[] first = Vectors.times(term, onward);
    Arrays.setAll(
        term,
        i ->
            (varianceAt.applyAsDouble(links.get(i)) - mean[i] * mean[i]) * delivered[i]
                + 2 * mean[i] * first[i]);
    double average = delivered[0] > 0 ? first[0] / delivered[0] : 0;
    double square = delivered[0] > 0 ? Vectors.dot(visits[0], term) / delivered[0] : 0;
    return new double[] {average, Math.max(0, square - average * average)};
  }
}
