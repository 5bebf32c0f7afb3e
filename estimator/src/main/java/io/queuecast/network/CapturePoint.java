package io.queuecast.network;

/**
 * Where a link's recorded arrivals were seen. Only those seen before its queue can show its loss.
 */
public enum CapturePoint {
  /** The traffic itself must tell. */
  UNKNOWN,
  /** As they were offered to the queue, however smooth they look. */
  BEFORE_QUEUE,
  /** As they left the link, without those that it dropped. */
  AFTER_QUEUE
}
