package io.queuecast.forecast;

import io.queuecast.network.PacketStream;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Capacity promised to traffic that the window does not show yet. A hold fades as the window fills
 * with its traffic, and is gone after one window. Not safe for use by several threads.
 */
public final class Holds {
  private record Hold(PacketStream stream, long sinceNanos) {}

  private final long windowNanos;
  private final Map<String, Hold> holds = new LinkedHashMap<>();

  public Holds(Timing timing) {
    windowNanos = timing.windowNanos();
  }

  /** Holds capacity for traffic that starts at this time on the arrivals' clock. */
  public void add(String id, PacketStream stream, long sinceNanos) {
    holds.put(id, new Hold(stream, sinceNanos));
  }

  /** Returns whether there was such a hold. */
  public boolean release(String id) {
    return holds.remove(id) != null;
  }

  public Set<String> ids() {
    return Collections.unmodifiableSet(holds.keySet());
  }

  /** What a window that ends at this time has yet to show, rounded up. Older holds are dropped. */
  public List<PacketStream> unseenAt(long timeNanos) {
    holds.values().removeIf(hold -> timeNanos - hold.sinceNanos >= windowNanos);
    Map<PacketStream, Double> copies = new LinkedHashMap<>();
    for (Hold hold : holds.values()) {
      double unseen = 1 - Math.max(0, timeNanos - hold.sinceNanos) / (double) windowNanos;
      copies.merge(hold.stream.withCount(1), hold.stream.count() * unseen, Double::sum);
    }
    return copies.entrySet().stream()
        .map(
            entry ->
                entry.getKey().withCount((int) Math.max(1, Math.ceil(entry.getValue() - 1e-9))))
        .toList();
  }
}
