package io.queuecast.network.path;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.horizon.Violation;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Joins what several links do to a stream into one figure. Each link's bad packets in a period are
 * classed by how much of the threshold they use up, and the links are taken as independent.
 */
public final class PathLoss {

  private PathLoss() {}

  /**
   * The criteria to solve at one link; the last is the whole threshold.
   *
   * @param packetsPerSecond the stream's rate as it enters
   * @param visits how often one of its packets is offered to this link
   * @param mostClasses 1 where no other link can spoil a packet
   */
  public static List<Criterion> at(
      Criterion whole, double packetsPerSecond, double visits, int mostClasses) {
    double packets =
        whole.period() instanceof Period.Block block
            ? block.packets()
            : packetsPerSecond * ((Period.Interval) whole.period()).seconds();
    int classes =
        mostClasses == 1 || whole.threshold() == 0
            ? 1
            : (int)
                Math.max(
                    2, Math.min(mostClasses, Math.floor(whole.threshold() * packets + 1e-9) + 1));
    boolean unchanged = Math.abs(visits - 1) < 0.02 || whole.period() instanceof Period.Interval;
    Period period =
        unchanged
            ? whole.period()
            : new Period.Block((int) Math.max(1, Math.round(packets * visits)));
    double scale =
        period instanceof Period.Block block
            ? packets / block.packets()
            : Math.abs(visits - 1) < 1e-9 ? 1 : 1 / visits;
    return IntStream.range(0, classes)
        .mapToObj(
            c ->
                new Criterion(
                    period,
                    Math.min(
                        1,
                        whole.threshold() * scale * (c == classes - 1 ? 1 : c / (classes - 1.0))),
                    whole.delaySeconds(),
                    whole.horizonSeconds()))
        .toList();
  }

  /** From each link's answers to the criteria of {@link #at}. */
  public static Violation join(List<List<Violation>> links) {
    return Violation.clamped(join(links, Violation::probability), join(links, Violation::level));
  }

  private static double join(List<List<Violation>> links, ToDoubleFunction<Violation> figure) {
    int classes = links.isEmpty() ? 1 : links.get(0).size();
    // The chance that the links so far add up to each class or more; all of it is sums of products.
    double[] tails = new double[classes + 1];
    tails[0] = 1;
    for (List<Violation> link : links) {
      double[] own = new double[classes + 1];
      own[0] = 1;
      for (int c = 1; c <= classes; c++) {
        own[c] = figure.applyAsDouble(link.get(c - 1));
      }
      for (int c = classes; c >= 1; c--) {
        double sum = own[c];
        for (int part = 0; part < c; part++) {
          sum += Math.max(0, own[part] - own[part + 1]) * tails[c - part];
        }
        tails[c] = sum;
      }
    }
    return tails[classes];
  }
}
