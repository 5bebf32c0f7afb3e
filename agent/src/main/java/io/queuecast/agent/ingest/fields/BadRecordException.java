package io.queuecast.agent.ingest.fields;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Rejection;

/** One record cannot be used. Such records are routine, so this carries no stack trace. */
public final class BadRecordException extends Exception {
  private static final long serialVersionUID = 1;

  private final Rejection reason;
  private final String problem;
  private final boolean ambiguous;

  BadRecordException(Rejection reason, String problem, boolean ambiguous) {
    super(problem, null, false, false);
    this.reason = reason;
    this.problem = problem;
    this.ambiguous = ambiguous;
  }

  public BadRecordException(Rejection reason, String problem) {
    this(reason, problem, false);
  }

  void tell(ArrivalSink sink) {
    if (ambiguous) {
      sink.ambiguous(reason, problem);
    } else {
      sink.reject(reason, problem);
    }
  }
}
