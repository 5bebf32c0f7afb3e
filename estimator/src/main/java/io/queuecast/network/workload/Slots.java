package io.queuecast.network.workload;

import io.queuecast.fit.Shape;
import io.queuecast.fit.SlotModel;
import io.queuecast.network.Link;
import io.queuecast.numerics.Vectors;
import io.queuecast.traffic.phased.PhasedTraffic;
import io.queuecast.traffic.phased.Phases;
import io.queuecast.traffic.phased.Rates;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;

/**
 * Converts between traffic in continuous time and the slots of a fitted model, keeping its long-run
 * variance.
 */
public final class Slots {
  /** Phases that take turns have no long-run variance at all, which no speed would match. */
  private static final double MOST_SPEED = 3;

  private Slots() {}

  /**
   * Traffic as a link's fit would show it.
   *
   * @param places gives each stream its index in the model
   */
  public static SlotModel of(
      PhasedTraffic traffic, Link link, double slotSeconds, IntUnaryOperator places) {
    Phases phases = traffic.phases();
    double[][] transitions = phases.after(slotSeconds);
    double held =
        phases.heldShare(transitions, slotSeconds, traffic.total(stream -> true, Rates::bytes));
    List<SlotModel.Phase> slotted = new ArrayList<>();
    for (int j = 0; j < traffic.size(); j++) {
      double[] sums = new double[4];
      Map<Integer, Double> streams = new TreeMap<>();
      for (int stream : traffic.streams()) {
        Rates own = Rates.NONE.plus(held * slotSeconds, traffic.rates(stream, j));
        for (int other = 0; held < 1 && other < traffic.size(); other++) {
          own =
              own.plus((1 - held) * slotSeconds * phases.law[other], traffic.rates(stream, other));
        }
        double work = Port.load(link, own) / link.service().meanSeconds(1);
        double scale = own.bytes() > 0 ? Math.pow(work / own.bytes(), 2) : 0;
        Vectors.addScaled(
            sums,
            1,
            new double[] {
              work, scale * (own.variance() - own.smoothed()), scale * own.squares(), own.packets()
            },
            sums.length);
        streams.merge(places.applyAsInt(stream), own.packets(), Double::sum);
      }
      slotted.add(
          new SlotModel.Phase(
              sums[0], Math.max(0, sums[1]), sums[2], sums[3], Double.POSITIVE_INFINITY, streams));
    }
    return new SlotModel(Shape.SPREAD, slotSeconds, transitions, slotted);
  }

  /** A model's phases in continuous time. Their stays vary more there, so they are made shorter. */
  public static Phases phases(SlotModel model) {
    Phases bySlot = new Phases(model.transitions(), model.stationary());
    double[] work = model.phases().stream().mapToDouble(SlotModel.Phase::work).toArray();
    double continuous = bySlot.longRunVariance(work);
    double slotted = continuous - bySlot.mean(work, work) + Math.pow(bySlot.mean(work), 2);
    return bySlot.faster(
        (continuous > 0 ? continuous / Math.max(continuous / MOST_SPEED, slotted) : 1)
            / model.slotSeconds());
  }
}
