package io.queuecast.horizon;

/**
 * A link and its traffic, of which some or all packets count towards an objective.
 *
 * <pre>{@code
 * LinkModel link = MarkovLink.of(traffic, new Service.Deterministic(1e-3), 64);
 * Criterion criterion = Criterion.loss(new Period.Block(100), 0.02);
 * double next = link.solve(criterion).from(Start.backlog(40)).probability();
 * }</pre>
 */
public sealed interface LinkModel permits MarkovLink, SlottedQueue {
  /**
   * Solves a criterion.
   *
   * @throws ArithmeticException if the numerics fail, rather than giving a wrong figure
   */
  Outlook solve(Criterion criterion);
}
