package io.queuecast.forecast;

import io.queuecast.network.Network;
import io.queuecast.state.Archive;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The arrivals that wait for their steps to end. */
final class PendingArrivals {
  private final Network group;
  private final Timing timing;

  /** The steps that have arrivals, by their start. */
  private final NavigableMap<Long, StepArrivals> steps = new TreeMap<>();

  /** The step that was last added to, which the next arrival nearly always belongs to. */
  private StepArrivals latest = new StepArrivals(0);

  private long latestStart;
  private long latestEnd;

  /** The last step taken, whose columns serve the next new one. An idle link keeps none. */
  private @Nullable StepArrivals spent;

  PendingArrivals(Network group, Timing timing) {
    this.group = group;
    this.timing = timing;
  }

  /** The step that holds a time. */
  StepArrivals at(long timeNanos) {
    if (timeNanos < latestStart || timeNanos >= latestEnd) {
      latestStart = timing.stepStart(timeNanos);
      latestEnd = latestStart + timing.stepNanos();
      latest = steps.computeIfAbsent(latestStart, this::blank);
    }
    return latest;
  }

  /** A step is about as full as the one before. A stray record far ahead has none before it. */
  private StepArrivals blank(long startNanos) {
    StepArrivals before = steps.get(startNanos - timing.stepNanos());
    StepArrivals blank = spent;
    if (before == null || blank == null) {
      return new StepArrivals(before == null ? 0 : before.size());
    }
    spent = null;
    blank.clear();
    return blank;
  }

  /** The earliest step and its start, or null if nothing waits. */
  Map.@Nullable Entry<Long, StepArrivals> first() {
    return steps.firstEntry();
  }

  /** Removes the step with this start. It may be read until the next arrival is added. */
  StepArrivals take(long startNanos) {
    if (latestStart == startNanos) {
      latest = new StepArrivals(0);
      latestEnd = latestStart;
    }
    StepArrivals step =
        Objects.requireNonNullElseGet(steps.remove(startNanos), () -> new StepArrivals(0));
    spent = steps.isEmpty() ? null : step;
    return step;
  }

  long size() {
    return steps.values().stream().mapToLong(StepArrivals::size).sum();
  }

  void clear() {
    steps.clear();
    latestEnd = latestStart;
  }

  /** Streams go by name and arrivals by time, so these outlast any change to the network. */
  void transfer(Archive archive) {
    List<String> fitted =
        group.streams().stream()
            .map(stream -> stream.model().isEmpty() ? stream.name() : "")
            .toList();
    List<String> names = new ArrayList<>(fitted);
    archive.each(names, () -> "", (name, same) -> archive.of(name));
    int[] places = names.stream().mapToInt(fitted::indexOf).toArray();
    Iterator<Map.Entry<Long, StepArrivals>> saved = steps.entrySet().iterator();
    for (int left = archive.count(steps.size()); left > 0; left--) {
      if (archive.isReading()) {
        read(archive, places);
      } else {
        Map.Entry<Long, StepArrivals> step = saved.next();
        write(step.getKey(), step.getValue(), archive);
      }
    }
  }

  private static void write(long startNanos, StepArrivals step, Archive out) {
    out.of(startNanos);
    out.of(step.leftOut);
    out.count(step.blurs.size());
    step.blurs.forEach((stream, nanos) -> out.into(new long[] {stream, nanos}));
    out.count(step.size());
    for (int row = 0; row < step.size(); row++) {
      boolean plain = step.packets(row) == 1 && step.samplingRate(row) == 1;
      out.of(step.timeNanos(row) - (row == 0 ? startNanos : step.timeNanos(row - 1)));
      out.of(step.packetBytes(row));
      out.of(step.stream(row) << 1 | (plain ? 0 : 1));
      if (!plain) {
        out.of(step.packets(row));
        out.of(step.samplingRate(row));
      }
    }
  }

  private void read(Archive in, int[] places) {
    long time = in.of(0L);
    at(time).leftOut |= in.of(false);
    for (int left = in.count(0); left > 0; left--) {
      int stream = places[in.of(0)];
      long nanos = in.of(0L);
      if (stream >= 0) {
        at(time).blurs.merge(stream, nanos, Math::max);
      }
    }
    for (int left = in.count(0); left > 0; left--) {
      time += in.of(0L);
      double packetBytes = in.of(0.0);
      int head = in.of(0);
      long packets = (head & 1) == 0 ? 1 : in.of(0L);
      long samplingRate = (head & 1) == 0 ? 1 : in.of(0L);
      if (places[head >> 1] >= 0) {
        at(time).add(time, places[head >> 1], packets, packetBytes, samplingRate);
      }
    }
  }
}
