package io.queuecast.horizon.continuous;

import io.queuecast.fit.SlotModel;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Period;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.queue.solver.Completions;
import io.queuecast.queue.solver.ServiceLaw;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.util.function.IntPredicate;
import org.ejml.simple.SimpleMatrix;
import org.jspecify.annotations.Nullable;

/** A link and its Markovian traffic, of which some or all packets count towards an objective. */
public final class ContinuousQueue {
  public final MarkedTraffic traffic;

  /** The streams whose packets count. */
  public final IntPredicate counted;

  /** In packets; {@link Integer#MAX_VALUE} if unlimited. */
  public final int capacity;

  public final Service service;

  private final @Nullable ServiceLaw law;

  /**
   * Builds a queue.
   *
   * @param law of the service times, sizes and all; null if the service is a MAP
   */
  public ContinuousQueue(
      MarkedTraffic traffic,
      IntPredicate counted,
      Service service,
      @Nullable ServiceLaw law,
      int capacity) {
    Require.that(!traffic.slotted(), "slotted traffic needs a SlottedQueue");
    this.traffic = traffic;
    this.counted = counted;
    this.service = service;
    this.law = law;
    this.capacity = (int) Require.positive("the capacity", capacity);
  }

  public boolean isPhaseType() {
    return service instanceof Service.Erlang || service instanceof Service.Markovian;
  }

  /** The rates that bring one counted packet. */
  public SimpleMatrix countedArrivals() {
    return traffic.sum(mark -> counted.test(mark.stream()) ? 1 : 0);
  }

  double[] countedRates() {
    return Matrices.rowSums(traffic.sum(mark -> counted.test(mark.stream()) ? mark.batch() : 0));
  }

  public double countedRate() {
    return Vectors.dot(traffic.stationary(), countedRates());
  }

  public double meanService() {
    return law == null ? service.meanSeconds(1) : law.mean();
  }

  /** The long-run variance of the service times over their squared mean. */
  public double serviceVariability() {
    return law == null
        ? Completions.of(service).dispersion()
        : law.variance() / (law.mean() * law.mean());
  }

  /**
   * The service in few phases. A fixed time becomes a Padé approximant of its transform, of a
   * higher order for small buffers, where each level's tail counts for more.
   */
  public MarkedTraffic completions() {
    if (law == null
        || (service instanceof Service.Erlang erlang && erlang.stages() * traffic.phases() <= 32)) {
      return Completions.of(service);
    }
    return law.variance() < 1e-12 * law.moment(2)
        ? Completions.fixed(
            law.mean(), capacity <= 24 && traffic.phases() <= 4 ? 4 : capacity <= 100 ? 3 : 2)
        : Completions.matching(law);
  }

  /** The same link on slots of a quarter of the time scale that matters. */
  public Outlook onSlots(Criterion criterion) {
    double h = meanService();
    double slot = Math.min(capacity * h, criterion.delaySeconds()) / 4;
    slot =
        criterion.period() instanceof Period.Interval interval
            ? interval.seconds() / Math.ceil(interval.seconds() / slot)
            : slot;
    Buffer buffer =
        capacity == Integer.MAX_VALUE ? new Buffer.Unlimited() : new Buffer.Packets(capacity);
    return new ModelledLink(
            SlotModel.of(traffic, slot, stream -> 1), h, serviceVariability(), buffer, 1)
        .counting(counted)
        .solve(criterion);
  }
}
