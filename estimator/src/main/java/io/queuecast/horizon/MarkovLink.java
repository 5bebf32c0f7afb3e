package io.queuecast.horizon;

import io.queuecast.Internal;
import io.queuecast.fit.SlotModel;
import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Completions;
import io.queuecast.queue.Service;
import io.queuecast.queue.ServiceLaw;
import io.queuecast.traffic.MarkedTraffic;
import io.queuecast.traffic.MarkovArrivals;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.ejml.simple.SimpleMatrix;
import org.jspecify.annotations.Nullable;

/**
 * A link fed in continuous time. It picks the solver: the whole Markov chain where that is small,
 * transforms for loss at any scale, and slots for the rest.
 *
 * <pre>{@code
 * MarkovLink link = MarkovLink.of(traffic, new Service.Deterministic(1e-3), 64);
 * Criterion criterion = Criterion.loss(new Period.Block(100), 0.02);
 * double next = link.solve(criterion).from(Start.backlog(40)).probability();
 * }</pre>
 */
public final class MarkovLink implements LinkModel {
  final MarkedTraffic traffic;

  /** The streams whose packets count. */
  final IntPredicate counted;

  /** {@link Integer#MAX_VALUE} if unlimited. */
  final int capacity;

  final Service service;

  /** The law of a service that is not a MAP. */
  private final @Nullable ServiceLaw law;

  /**
   * Builds a link.
   *
   * @param law of the service times, sizes and all; null if the service is a MAP
   * @hidden
   */
  @Internal
  public MarkovLink(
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

  /** A link all of whose packets count, and whose service does not depend on their size. */
  public static MarkovLink of(MarkovArrivals arrivals, Service service, int capacity) {
    Require.that(
        !(service instanceof Service.Rate),
        "give the time that a packet takes, as a deterministic service");
    return new MarkovLink(
        arrivals.marked(0),
        stream -> true,
        service,
        service instanceof Service.Markovian ? null : ServiceLaw.of(service, 1),
        capacity);
  }

  @Override
  public Outlook solve(Criterion criterion) {
    if (criterion.threshold() >= 1
        || countedRate() == 0
        || (capacity == Integer.MAX_VALUE && !criterion.limitsDelay())) {
      return Outlook.NEVER;
    }
    Optional<Outlook> exact = isPhaseType() ? ChainSolver.solve(this, criterion) : Optional.empty();
    return exact.orElseGet(
        () ->
            criterion.limitsDelay() || traffic.largestBatch() > 1
                ? onSlots(criterion)
                : byTransform(criterion));
  }

  /**
   * Solves a loss criterion on single arrivals at a cost that hardly grows with rate or buffer.
   *
   * @hidden
   */
  @Internal
  public Outlook byTransform(Criterion criterion) {
    return new TransformSolver(this, criterion);
  }

  boolean isPhaseType() {
    return service instanceof Service.Erlang || service instanceof Service.Markovian;
  }

  /** The rates that bring one counted packet. */
  SimpleMatrix countedArrivals() {
    return traffic.sum(mark -> counted.test(mark.stream()) ? 1 : 0);
  }

  double[] countedRates() {
    return Matrices.rowSums(traffic.sum(mark -> counted.test(mark.stream()) ? mark.batch() : 0));
  }

  double countedRate() {
    return Vectors.dot(traffic.stationary(), countedRates());
  }

  double meanService() {
    return law == null ? service.meanSeconds(1) : law.mean();
  }

  /** The long-run variance of the service times over their squared mean. */
  double serviceVariability() {
    return law == null
        ? Completions.of(service).dispersion()
        : law.variance() / (law.mean() * law.mean());
  }

  /**
   * The service in few phases. A fixed time becomes a Padé approximant of its transform, of a
   * higher order for small buffers, where each level's tail counts for more.
   */
  MarkedTraffic completions() {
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
  Outlook onSlots(Criterion criterion) {
    double h = meanService();
    double slot = Math.min(capacity * h, criterion.delaySeconds()) / 4;
    slot =
        criterion.period() instanceof Period.Interval interval
            ? interval.seconds() / Math.ceil(interval.seconds() / slot)
            : slot;
    Buffer buffer =
        capacity == Integer.MAX_VALUE ? new Buffer.Unlimited() : new Buffer.Packets(capacity);
    return new ModelledLink(
            SlotModel.of(traffic, slot, stream -> 1), h, serviceVariability(), buffer)
        .counting(counted)
        .solve(criterion);
  }
}
