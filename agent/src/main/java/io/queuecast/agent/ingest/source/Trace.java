package io.queuecast.agent.ingest.source;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.TraceReader;
import io.queuecast.agent.ingest.capture.CaptureReader;
import io.queuecast.agent.ingest.json.JsonReader;
import io.queuecast.agent.ingest.table.TableReader;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Texts;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file of arrivals, or standard input, gzipped or not, read in constant memory. Its first bytes
 * show its format, whatever its name.
 */
public final class Trace implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Trace.class);

  private final class Sink implements ArrivalSink {
    @Override
    public void accept(StreamArrival arrival) {
      ready.add(arrival);
    }

    @Override
    public void reject(Rejection reason, String problem) {
      firstProblem = firstProblem.isEmpty() ? ": " + problem : firstProblem;
      rejections.add(reason, () -> where() + problem);
    }

    @Override
    public void ambiguous(Rejection reason, String problem) {
      throw new BadInputException(where() + problem);
    }

    @Override
    public void note(String remark) {
      if (notes.add(remark)) {
        LOG.warn("{}: {}", Texts.printable(name), remark);
      }
    }
  }

  private final String name;
  private final long size;
  private final BoundedInputStream raw;
  private final Rejections rejections;
  private final TraceReader reader;
  private final Sink sink = new Sink();
  private final Deque<StreamArrival> ready = new ArrayDeque<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private String firstProblem = "";
  private boolean empty = true;
  private boolean ended;

  Trace(String name, long size, InputStream source, InputSettings settings, Rejections rejections)
      throws IOException {
    this.name = name;
    this.size = size;
    this.rejections = rejections;
    raw = BoundedInputStream.builder().setInputStream(source).get();
    try {
      reader = reader(new BufferedInputStream(raw, 1 << 16), settings, true);
    } catch (IOException | RuntimeException e) {
      raw.close();
      throw e;
    }
  }

  /** Opens a file, or standard input for {@code -}. */
  public static Trace open(String file, InputSettings settings, Rejections rejections) {
    try {
      if (file.equals("-")) {
        return new Trace("standard input", 0, System.in, settings, rejections);
      }
      Trace trace =
          new Trace(
              file, Files.size(Path.of(file)), new FileInputStream(file), settings, rejections);
      if (trace.reader instanceof CaptureReader capture
          && capture.mayReportDrops()
          && Files.isRegularFile(Path.of(file))) {
        try (Trace twin = new Trace(file, 0, new FileInputStream(file), settings, rejections)) {
          capture.readAhead((CaptureReader) twin.reader);
        }
      }
      return trace;
    } catch (IOException e) {
      throw BadInputException.of(file, e);
    }
  }

  private static TraceReader reader(
      BufferedInputStream in, InputSettings settings, boolean mayBeZipped) throws IOException {
    byte[] head = Bytes.peek(in, 4);
    String mark = HexFormat.of().formatHex(head);
    if (mayBeZipped && mark.startsWith("1f8b")) {
      return reader(
          new BufferedInputStream(new GZIPInputStream(in, 1 << 16), 1 << 16), settings, false);
    } else if (mark.matches("504b0304|d0cf11e0|28b52ffd|fd377a58|425a68..")) {
      throw new IOException(
          "this is an archive or a workbook; only gzip is read, so unpack it or save it as CSV");
    } else if (CaptureReader.reads(head)) {
      return new CaptureReader(in, settings);
    } else if (MessageReader.reads(head)) {
      return new MessageReader(in, head, settings);
    }
    BufferedReader text = Texts.reader(in);
    text.mark(1 << 12);
    int first = text.read();
    for (int i = 1; i < 1 << 12 && Character.isWhitespace(first); i++) {
      first = text.read();
    }
    text.reset();
    return first == '{' || first == '['
        ? new JsonReader(text, first == '[', settings)
        : new TableReader(text, settings);
  }

  /** The next arrival, or null at the end. A trace that has none at all is an error. */
  public @Nullable StreamArrival next() {
    try {
      while (ready.isEmpty() && !ended) {
        ended = !reader.read(sink);
      }
    } catch (EOFException e) {
      ended = true;
      sink.reject(Rejection.MALFORMED, "the file is cut short");
      sink.note("the file is cut short; the records before the cut were read");
    } catch (IOException e) {
      throw new BadInputException(where() + e.getMessage());
    }
    if (ready.isEmpty() && empty) {
      throw new BadInputException(name + ": no arrival could be read" + firstProblem);
    }
    empty = false;
    return ready.poll();
  }

  private String where() {
    return name + ":" + reader.position() + ": ";
  }

  public String name() {
    return name;
  }

  public String format() {
    return reader.format();
  }

  /** What the user should know about what has been read so far. */
  public List<String> notes() {
    return List.copyOf(notes);
  }

  /** The file's length in bytes, or 0 where it is not known. */
  public long size() {
    return size;
  }

  public long bytesRead() {
    return raw.getCount();
  }

  @Override
  public void close() {
    try {
      raw.close();
    } catch (IOException e) {
      throw BadInputException.of(name, e);
    }
  }
}
