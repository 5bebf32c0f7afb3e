package io.queuecast.agent.ingest;

import java.util.Locale;

/** Why a record was skipped. */
public enum Rejection {
  /** It is not in any format that is read. */
  MALFORMED,
  /** Its time is missing or cannot be read. */
  BAD_TIME,
  /** Its bytes, packets, duration or sampling rate cannot be read or are out of range. */
  BAD_VALUE,
  /** It names no stream, or one that is not fitted from arrivals. */
  UNKNOWN_STREAM,
  /** It names no stream, and matches no rule. */
  UNMATCHED,
  /** It is of a new interface, and as many as allowed have been discovered. */
  OVER_LIMIT,
  /** It came after its step had ended. */
  LATE,

  /** It is dated ahead of the bulk of its links' arrivals. */
  AHEAD,
  /** It claims more packets, or a larger one, than is ever replayed. */
  TOO_LARGE;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
