package io.queuecast.agent.feed;

import io.queuecast.forecast.UnresolvedReason;
import java.math.BigDecimal;
import java.math.MathContext;

/** Puts what is wrong with a stream's records in words, with what to do about it. */
public final class Remedies {
  private Remedies() {}

  /**
   * Explains a reason, in a sentence that continues from the stream's name.
   *
   * @param offsetSeconds of its misdated arrivals from the rest
   */
  public static String explain(UnresolvedReason reason, double offsetSeconds) {
    String apart =
        new BigDecimal(Math.abs(offsetSeconds), new MathContext(2))
            .stripTrailingZeros()
            .toPlainString();
    apart =
        Math.abs(offsetSeconds) >= 100 ? Long.toString(Math.round(Math.abs(offsetSeconds))) : apart;
    String clocks = offsetSeconds == 0 ? "" : ", as from two clocks " + apart + " s apart";
    return switch (reason) {
      case LATE ->
          "has arrivals that come too far behind the rest to be used"
              + clocks
              + ". Synchronise the producers' clocks with NTP or PTP; or, if the times are right"
              + " and only their delivery is slow, set `grace` above the delay";
      case AHEAD ->
          "has arrivals that are dated ahead of the rest"
              + clocks
              + ". Synchronise the producers' clocks with NTP or PTP";
      case COARSE ->
          "has records too sparse or too coarsely timed for its buffers. Sample more densely, or"
              + " send each packet's own time";
      case AFTER_QUEUE ->
          "runs at its link's rate for long stretches and never above, so it was captured after the"
              + " queue, where the dropped packets are gone. Capture it with `queuecast tap`, or"
              + " where it enters the device. If it really is offered like this, set `captured:"
              + " before-queue` on the link";
      case CAPTURE_DROPS ->
          "lacks packets that the capture itself dropped. Give the capture a larger buffer or a"
              + " shorter snap length, or more CPU";
      case TOO_LARGE ->
          "has records that claim more than is replayed. Send fewer packets in each record, give"
              + " the count of `packets` with their `bytes`, or split a capture's merged frames"
              + " with `mss`";
    };
  }
}
