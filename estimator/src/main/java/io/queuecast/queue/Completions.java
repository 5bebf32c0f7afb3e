package io.queuecast.queue;

import io.queuecast.numerics.Matrices;
import io.queuecast.traffic.MarkedTraffic;
import java.util.List;
import java.util.Map;
import org.ejml.simple.SimpleMatrix;

/** Services as processes of completions, the form in which a Markov chain can hold them. */
public final class Completions {
  private Completions() {}

  /** An Erlang, MAP or geometric service, exactly; the last of these is slotted. */
  public static MarkedTraffic of(Service service) {
    if (service instanceof Service.Erlang erlang) {
      return erlang(erlang.stages(), erlang.seconds());
    } else if (service instanceof Service.Geometric geometric) {
      SimpleMatrix ends = Matrices.row(1 / geometric.meanSeconds(0));
      return new MarkedTraffic(
          geometric.slotSeconds(), Matrices.zeros(1), List.of(new MarkedTraffic.Mark(0, 1, ends)));
    }
    return ((Service.Markovian) service).completions().marked(0);
  }

  public static MarkedTraffic erlang(int stages, double meanSeconds) {
    SimpleMatrix onward = Matrices.zeros(stages);
    for (int i = 0; i + 1 < stages; i++) {
      onward.set(i, i + 1, stages / meanSeconds);
    }
    SimpleMatrix done = Matrices.zeros(stages);
    done.set(stages - 1, 0, stages / meanSeconds);
    return MarkedTraffic.shared(onward, done, Map.of(0, 1.0));
  }

  /** A phase-type service with this mean and, as far as so many stages allow, this variability. */
  public static MarkedTraffic matching(double meanSeconds, double scv, int mostStages) {
    if (scv < 1.05) {
      return erlang((int) Math.min(mostStages, Math.rint(1 / Math.max(scv, 1e-9))), meanSeconds);
    }
    // Two exponential branches that each bring half of the mean.
    double p = (1 + Math.sqrt((scv - 1) / (scv + 1))) / 2;
    SimpleMatrix branch = Matrices.row(p, 1 - p);
    return MarkedTraffic.shared(
        Matrices.zeros(2), branch.transpose().mult(branch).scale(2 / meanSeconds), Map.of(0, 1.0));
  }
}
