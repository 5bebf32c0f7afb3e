package io.queuecast.agent.feed;

import io.queuecast.agent.snapshot.GroupSnapshot;
import java.util.Collection;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Decides up to when one group's arrivals are complete, when they lie on many partitions that are
 * read at different speeds.
 *
 * <p>A partition is past a time once it has delivered an arrival later by the grace period. One
 * that has nothing for the group proves it another way: it has been read to its end as of some time
 * on the wall clock, so it is past whatever the others had delivered well before then. Unlike a
 * time-out for idleness, this holds when a silent partition suddenly receives hours of traffic.
 */
public final class Watermark {
  /** The least that one partition's records may trail another's on their way to the broker. */
  private static final long LEAST_SLACK_MILLIS = 2000;

  private final long graceNanos;
  private final long slackMillis;
  private final Map<String, Long> newestBySource = new TreeMap<>();

  /** The newest arrival on any partition, by the wall time at which that became true. */
  private final NavigableMap<Long, Long> newestByWall = new TreeMap<>();

  public Watermark(long graceNanos) {
    this.graceNanos = graceNanos;
    slackMillis = Math.max(LEAST_SLACK_MILLIS, graceNanos / 1_000_000);
  }

  public void delivered(String source, long wallMillis, long newestNanos) {
    newestBySource.merge(source, newestNanos, Math::max);
    if (newestByWall.isEmpty()) {
      newestByWall.put(wallMillis, newestNanos);
    } else if (newestNanos > newest()) {
      newestByWall.put(Math.max(wallMillis, newestByWall.lastKey()), newestNanos);
    }
  }

  /** The time of the newest arrival, or {@link Frontier#NONE}. */
  public long newest() {
    return newestByWall.isEmpty() ? Frontier.NONE : newestByWall.lastEntry().getValue();
  }

  public GroupSnapshot.Clock snapshot(long lateSinceMillis) {
    return new GroupSnapshot.Clock(
        lateSinceMillis,
        newestBySource.entrySet().stream()
            .map(own -> new GroupSnapshot.Source(own.getKey(), own.getValue()))
            .toList(),
        newestByWall.entrySet().stream()
            .map(own -> new GroupSnapshot.Mark(own.getKey(), own.getValue()))
            .toList());
  }

  public void restore(GroupSnapshot.Clock saved) {
    saved.sources().forEach(source -> newestBySource.put(source.name(), source.frontierNanos()));
    saved.marks().forEach(mark -> newestByWall.put(mark.wallMillis(), mark.nanos()));
  }

  /**
   * The time before which no arrival is still to come, or {@link Long#MIN_VALUE}.
   *
   * @param sources every partition that can hold arrivals
   * @param drainedAt for each, the wall time as of which it has been read to its end
   */
  public long completeBefore(Collection<String> sources, Map<String, Long> drainedAt) {
    if (newestByWall.isEmpty() || sources.isEmpty()) {
      return Long.MIN_VALUE;
    }
    long complete = newest() - graceNanos;
    for (String source : sources) {
      Long own = newestBySource.get(source);
      Map.Entry<Long, Long> others =
          newestByWall.floorEntry(drainedAt.getOrDefault(source, 0L) - slackMillis);
      long past =
          Math.max(
              own == null ? Long.MIN_VALUE : own - graceNanos,
              others == null ? Long.MIN_VALUE : others.getValue());
      complete = Math.min(complete, past);
    }
    while (newestByWall.size() > 1 && newestByWall.firstEntry().getValue() < complete) {
      newestByWall.pollFirstEntry();
    }
    return complete;
  }
}
