package io.queuecast.forecast.input;

import io.queuecast.forecast.Timing;
import io.queuecast.network.Network;
import io.queuecast.snapshot.InputSnapshot;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The arrivals that wait for their steps to end. */
public final class PendingArrivals {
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

  public PendingArrivals(Network group, Timing timing) {
    this.group = group;
    this.timing = timing;
  }

  /** The step that holds a time. */
  public StepArrivals at(long timeNanos) {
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
  public Map.@Nullable Entry<Long, StepArrivals> first() {
    return steps.firstEntry();
  }

  /** Removes the step with this start. It may be read until the next arrival is added. */
  public StepArrivals take(long startNanos) {
    if (latestStart == startNanos) {
      latest = new StepArrivals(0);
      latestEnd = latestStart;
    }
    StepArrivals step =
        Objects.requireNonNullElseGet(steps.remove(startNanos), () -> new StepArrivals(0));
    spent = steps.isEmpty() ? null : step;
    return step;
  }

  public long size() {
    return steps.values().stream().mapToLong(StepArrivals::size).sum();
  }

  public void clear() {
    steps.clear();
    latestEnd = latestStart;
  }

  public InputSnapshot.Pending snapshot() {
    return new InputSnapshot.Pending(
        fittedNames(),
        steps.entrySet().stream().map(step -> step.getValue().snapshot(step.getKey())).toList());
  }

  /** Streams go by name and arrivals by time, so these outlast any change to the network. */
  public void restore(InputSnapshot.Pending saved) {
    int[] indices = saved.streams().stream().mapToInt(fittedNames()::indexOf).toArray();
    for (InputSnapshot.Step step : saved.steps()) {
      at(step.startNanos()).leftOut |= step.leftOut();
      for (long[] blur : step.blurs()) {
        if (indices[(int) blur[0]] >= 0) {
          at(step.startNanos()).blurs.merge(indices[(int) blur[0]], blur[1], Math::max);
        }
      }
      for (int row = 0; row < step.streams().length; row++) {
        long time = step.timesNanos()[row];
        int stream = indices[step.streams()[row]];
        if (stream >= 0) {
          at(time)
              .add(
                  time,
                  stream,
                  step.packets()[row],
                  step.packetBytes()[row],
                  step.samplingRates()[row]);
        }
      }
    }
  }

  private List<String> fittedNames() {
    return group.streams().stream()
        .map(stream -> stream.model().isEmpty() ? stream.name() : "")
        .toList();
  }
}
