package io.queuecast.agent.ingest;

/** One record cannot be used. Such records are routine, so this carries no stack trace. */
final class BadRecordException extends Exception {
  private static final long serialVersionUID = 1;

  final Rejection reason;
  final String problem;

  BadRecordException(Rejection reason, String problem) {
    super(problem, null, false, false);
    this.reason = reason;
    this.problem = problem;
  }
}
