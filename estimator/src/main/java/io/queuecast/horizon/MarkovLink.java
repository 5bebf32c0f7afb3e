package io.queuecast.horizon;

import io.queuecast.Internal;
import io.queuecast.horizon.chain.ChainSolver;
import io.queuecast.horizon.continuous.ContinuousQueue;
import io.queuecast.horizon.transform.TransformSolver;
import io.queuecast.numerics.Require;
import io.queuecast.queue.Service;
import io.queuecast.queue.solver.ServiceLaw;
import io.queuecast.traffic.MarkovArrivals;
import java.util.Optional;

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
public final class MarkovLink {
  final ContinuousQueue queue;

  /**
   * Wraps a queue that a decomposition has built.
   *
   * @hidden
   */
  @Internal
  public MarkovLink(ContinuousQueue queue) {
    this.queue = queue;
  }

  /** A link all of whose packets count, and whose service does not depend on their size. */
  public static MarkovLink of(MarkovArrivals arrivals, Service service, int capacity) {
    Require.that(
        !(service instanceof Service.Rate),
        "give the time that a packet takes, as a deterministic service");
    return new MarkovLink(
        new ContinuousQueue(
            arrivals.marked(0),
            stream -> true,
            service,
            service instanceof Service.Markovian ? null : ServiceLaw.of(service, 1),
            capacity));
  }

  /**
   * Solves a criterion.
   *
   * @throws ArithmeticException if the numerics fail, rather than giving a wrong figure
   */
  public Outlook solve(Criterion criterion) {
    if (criterion.threshold() >= 1
        || queue.countedRate() == 0
        || (queue.capacity == Integer.MAX_VALUE && !criterion.limitsDelay())) {
      return Outlook.NEVER;
    }
    Optional<Outlook> exact =
        queue.isPhaseType() ? ChainSolver.solve(queue, criterion) : Optional.empty();
    return exact.orElseGet(
        () ->
            criterion.limitsDelay() || queue.traffic.largestBatch() > 1
                ? queue.onSlots(criterion)
                : new TransformSolver(queue, criterion));
  }
}
