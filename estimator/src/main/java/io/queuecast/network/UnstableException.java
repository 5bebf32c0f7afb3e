package io.queuecast.network;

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
}
