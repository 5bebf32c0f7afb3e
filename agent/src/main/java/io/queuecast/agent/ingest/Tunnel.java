package io.queuecast.agent.ingest;

import java.util.Locale;

/** A tunnel that can be unwrapped, so that rules and sizes are those of the packet inside. */
public enum Tunnel {
  /** A mirror session's. Its wrapping is never on the mirrored link, so it is always taken off. */
  ERSPAN(50),
  VXLAN(50),
  GRE(24);

  /** What it adds to a packet over IPv4, with no options. */
  public final int usualBytes;

  Tunnel(int usualBytes) {
    this.usualBytes = usualBytes;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
