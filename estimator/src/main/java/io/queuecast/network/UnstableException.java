package io.queuecast.network;

import io.queuecast.Internal;
import java.util.Locale;

/** A link with an unlimited buffer is offered as much work as it can do, or more. */
public final class UnstableException extends UnsolvableException {
  private static final long serialVersionUID = 1;

  public UnstableException(String link, double load) {
    super(
        String.format(
            Locale.ROOT,
            "link %s is unstable: its load is %.4g and its buffer is unlimited",
            link,
            load));
  }

  /**
   * Of one queue, whose load includes what other queues take before it.
   *
   * @hidden
   */
  @Internal
  public UnstableException(Link link, Link.Queue queue, double load) {
    this(link.isFifo() ? link.name() : link.name() + " (queue " + queue.name() + ")", load);
  }
}
