package io.queuecast.agent.ingest.source;

import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.text.BadInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Several traces read as one, in order of time. */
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

  /** An arrival, and the trace that it came from. */
  public record Row(StreamArrival record, int source) {}

  private final List<Source> sources;
  private final List<Trace> traces = new ArrayList<>();
  private final PriorityQueue<Row> heads =
      new PriorityQueue<>(Comparator.comparingLong(row -> row.record.arrival().timeNanos()));

  /** The trace whose head was last handed out. It is read on demand, as a pipe may block. */
  private int spent = -1;

  public MergedTraces(List<Source> sources, InputSettings settings, Rejections rejections) {
    this.sources = List.copyOf(sources);
    try {
      for (Source source : sources) {
        traces.add(Trace.open(source.file, settings, rejections));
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
      heads.add(new Row(given == null ? next : new StreamArrival(given, next.arrival()), source));
    }
  }

  /** The error for a row that has no stream, and no way to get one. */
  public BadInputException unnamed(Row row) {
    return new BadInputException(
        name(row.source)
            + ": an arrival names no stream; give one as STREAM="
            + sources.get(row.source).file);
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
