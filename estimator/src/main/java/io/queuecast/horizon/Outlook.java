package io.queuecast.horizon;

/** One criterion solved on one link. Every solver answers in this form. */
public interface Outlook {
  /** Of a criterion that nothing can violate. */
  Outlook NEVER =
      new Outlook() {
        @Override
        public Violation from(Start start) {
          return Violation.NEVER;
        }

        @Override
        public double error(Start start) {
          return 0;
        }
      };

  Violation from(Start start);

  /**
   * An estimate of the numerical error in that start's probability. It may cost as much again as
   * solving did, and says nothing of how well the model fits the traffic.
   */
  double error(Start start);

  /**
   * False if the solver ran out of rounds for that start, when the figures are its last round's.
   */
  default boolean converged(Start start) {
    return true;
  }
}
