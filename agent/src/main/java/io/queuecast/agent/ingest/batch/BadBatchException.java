package io.queuecast.agent.ingest.batch;

/** A batch's bytes are damaged, or from a later release. No other failure is reported as that. */
public final class BadBatchException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  public BadBatchException(String problem) {
    super(problem);
  }
}
