package io.queuecast.agent.kafka;

import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * How long the messages that one task is working on have waited, in the source and in the batches
 * topic.
 */
final class InputLag {
  private final long mostMillis;
  private final long currentMillis;
  private final Map<String, Long> waits = new HashMap<>();
  private final Set<String> skipping = new HashSet<>();
  private volatile long longestMillis;

  InputLag(Duration maxBacklog, Duration staleAfter) {
    mostMillis = maxBacklog.toMillis();
    currentMillis = staleAfter.toMillis();
  }

  /**
   * Takes a source's latest wait, and returns whether the steps that its message reaches should be
   * skipped. Once the limit is passed they are, until the source is current again.
   *
   * @param sources all that there are now
   */
  boolean add(String source, long waitedMillis, Set<String> sources) {
    waits.put(source, waitedMillis);
    waits.keySet().retainAll(sources);
    long longest = 0;
    for (long wait : waits.values()) {
      longest = Math.max(longest, wait);
    }
    longestMillis = longest;
    if (waitedMillis > mostMillis) {
      skipping.add(source);
    } else if (waitedMillis <= Math.min(currentMillis, mostMillis / 2)) {
      skipping.remove(source);
    }
    return skipping.contains(source);
  }

  /** Any thread may ask. */
  Duration longest() {
    return Duration.ofMillis(longestMillis);
  }
}
