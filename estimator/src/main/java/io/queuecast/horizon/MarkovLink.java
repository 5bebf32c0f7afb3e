package io.queuecast.horizon;

import io.queuecast.numerics.Matrices;
import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Completions;
import io.queuecast.queue.Service;
import io.queuecast.queue.ServiceLaw;
import io.queuecast.traffic.MarkedTraffic;
import io.queuecast.traffic.MarkovArrivals;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.ejml.simple.SimpleMatrix;
import org.jspecify.annotations.Nullable;

/**
 * A link fed in continuous time. It picks the solver: the whole Markov chain where that is small,
 * transforms for loss at any scale, and slots for the rest.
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
   */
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

  /** Solves a loss criterion on single arrivals at a cost that hardly grows with rate or buffer. */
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

  /**
   * The same link on slots, with the same long-run variance. What comes from batches, regular gaps
   * and the service sets the size of a quantum. Holding a fast phase for a whole slot would add to
   * the rest, so the phases' rates are drawn towards their mean until it does not.
   */
  Outlook onSlots(Criterion criterion) {
    double h = meanService();
    double slot = Math.min(capacity * h, criterion.delaySeconds()) / 4;
    slot =
        criterion.period() instanceof Period.Interval interval
            ? interval.seconds() / Math.ceil(interval.seconds() / slot)
            : slot;
    SimpleMatrix transitions = traffic.transitions(slot);
    double[] rates = traffic.phaseRates();
    double[] own = countedRates();
    double total = traffic.dispersion() + serviceVariability();
    MarkedTraffic mmpp =
        MarkedTraffic.shared(traffic.generator(), SimpleMatrix.diag(rates), Map.of(0, 1.0));
    double quantum = Math.max(0.1, total - (mmpp.dispersion() - 1));
    double modulated = slot * modulation(transitions, rates);
    double kept =
        modulated > total - quantum
            ? Math.sqrt(Math.max(0, total - quantum) / Math.max(modulated, 1e-300))
            : 1;
    double[] all = new double[rates.length];
    List<SlottedQueue.Phase> phases = new ArrayList<>();
    for (int i = 0; i < all.length; i++) {
      all[i] = slot * (kept * rates[i] + (1 - kept) * traffic.rate());
      double share = all[i] > 0 ? slot * (kept * own[i] + (1 - kept) * countedRate()) / all[i] : 0;
      phases.add(
          new SlottedQueue.Phase(
              SlotLoad.poisson(all[i] / quantum), quantum, quantum, share > 1 - 1e-9 ? 1 : share));
    }
    double quanta =
        capacity == Integer.MAX_VALUE ? Double.POSITIVE_INFINITY : (capacity - 1) / quantum + 1;
    // A packet's delay is the work that it finds and its own service, not a whole quantum's.
    Criterion shifted =
        criterion.limitsDelay()
            ? criterion.withDelay(Math.max(1e-3 * h, criterion.delaySeconds() + (quantum - 1) * h))
            : criterion;
    Outlook slotted =
        new SlottedQueue(slot, transitions.toArray2(), phases, 1 / (h * quantum), quanta)
            .solve(shifted);
    return new Outlook() {
      @Override
      public Violation from(Start start) {
        return slotted.from(start.scaled(1 / quantum));
      }

      @Override
      public double error(Start start) {
        return slotted.error(start.scaled(1 / quantum));
      }
    };
  }

  /** The long-run dispersion that comes from a chain's mean counts alone. */
  private double modulation(SimpleMatrix transitions, double[] means) {
    SimpleMatrix law = Matrices.row(traffic.stationary());
    double mean = law.dot(Matrices.row(means));
    SimpleMatrix centred = Matrices.row(means).transpose().minus(mean);
    SimpleMatrix summed =
        SimpleMatrix.identity(means.length)
            .minus(transitions)
            .plus(Matrices.ones(means.length).mult(law))
            .solve(centred);
    return law.dot(centred.elementMult(summed.scale(2).minus(centred))) / mean;
  }
}
