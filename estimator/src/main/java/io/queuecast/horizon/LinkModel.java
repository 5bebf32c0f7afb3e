package io.queuecast.horizon;

import io.queuecast.Internal;

/**
 * A link and its traffic, of which some or all packets count towards an objective.
 *
 * @hidden
 */
@Internal
public sealed interface LinkModel permits MarkovLink, SlottedQueue {
  /**
   * Solves a criterion.
   *
   * @throws ArithmeticException if the numerics fail, rather than giving a wrong figure
   */
  Outlook solve(Criterion criterion);
}
