package io.queuecast.agent.ingest;

import io.queuecast.agent.text.BadInputException;
import io.queuecast.forecast.Arrival;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Several traces read as one, in order of time, with every arrival's stream named. */
public final class MergedTraces implements AutoCloseable {
  /** A trace, and the stream that all of it belongs to, if its rows do not say. */
  public record Source(@Nullable String stream, String file) {
    /** Reads {@code [STREAM=]TRACE}. */
    public static Source parse(String argument) {
      int equals = argument.indexOf('=');
      return equals <= 0 || Files.exists(Path.of(argument))
          ? new Source(null, argument)
          : new Source(argument.substring(0, equals), argument.substring(equals + 1));
    }
  }

  /** An arrival of a named stream, and the trace that it came from. */
  public record Row(String stream, Arrival arrival, int source) {}

  private final List<Source> sources;
  private final List<Trace> traces = new ArrayList<>();
  private final PriorityQueue<Row> heads =
      new PriorityQueue<>(Comparator.comparingLong(row -> row.arrival.timeNanos()));

  /** The trace whose head was last handed out. It is read on demand, as a pipe may block. */
  private int spent = -1;

  public MergedTraces(List<Source> sources, Rejections rejections) {
    this.sources = List.copyOf(sources);
    try {
      for (Source source : sources) {
        traces.add(Trace.open(source.file, rejections));
        advance(traces.size() - 1);
      }
    } catch (RuntimeException e) {
      traces.forEach(Trace::close);
      throw e;
    }
  }

  /** The next arrival, or null when every trace has ended. */
  public @Nullable Row next() {
    if (spent >= 0) {
      advance(spent);
    }
    Row row = heads.poll();
    spent = row == null ? -1 : row.source;
    return row;
  }

  private void advance(int source) {
    StreamArrival next = traces.get(source).next();
    if (next != null) {
      String given = sources.get(source).stream;
      String stream = given == null ? next.stream() : given;
      if (stream == null) {
        throw new BadInputException(
            name(source)
                + ": an arrival names no stream; give one as STREAM="
                + sources.get(source).file);
      }
      heads.add(new Row(stream, next.arrival(), source));
    }
  }

  public String name(int source) {
    return traces.get(source).name();
  }

  /** The share of the files read so far; NaN where their length is not known. */
  public double progress() {
    long size = traces.stream().mapToLong(Trace::size).sum();
    return size == 0
        ? Double.NaN
        : (double) traces.stream().mapToLong(Trace::bytesRead).sum() / size;
  }

  @Override
  public void close() {
    traces.forEach(Trace::close);
  }
}
