package io.queuecast.agent.ingest;

import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Texts;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;

/** A file of arrivals, or standard input, gzipped or not, read in constant memory. */
public final class Trace implements AutoCloseable {
  private final String name;
  private final long size;
  private final BoundedInputStream raw;
  private final CsvTrace rows;
  private boolean empty = true;

  private Trace(String name, long size, InputStream source, Rejections rejections)
      throws IOException {
    this.name = name;
    this.size = size;
    raw = BoundedInputStream.builder().setInputStream(source).get();
    try {
      rows =
          new CsvTrace(
              name, Texts.reader(unzipped(new BufferedInputStream(raw, 1 << 16))), rejections);
    } catch (IOException | RuntimeException e) {
      raw.close();
      throw e;
    }
  }

  /** Opens a file, or standard input for {@code -}. */
  public static Trace open(String file, Rejections rejections) {
    try {
      return file.equals("-")
          ? new Trace("standard input", 0, System.in, rejections)
          : new Trace(
              file, Files.size(Path.of(file)), new java.io.FileInputStream(file), rejections);
    } catch (IOException e) {
      throw BadInputException.of(file, e);
    } catch (UncheckedIOException e) {
      throw BadInputException.of(file, Objects.requireNonNull(e.getCause()));
    }
  }

  private static InputStream unzipped(BufferedInputStream in) throws IOException {
    in.mark(2);
    int magic = in.read() | in.read() << 8;
    in.reset();
    return magic == GZIPInputStream.GZIP_MAGIC ? new GZIPInputStream(in, 1 << 16) : in;
  }

  /** The next arrival, or null at the end. A trace that has none at all is an error. */
  public @Nullable StreamArrival next() {
    StreamArrival arrival;
    try {
      arrival = rows.next();
    } catch (UncheckedIOException e) {
      throw BadInputException.of(name, Objects.requireNonNull(e.getCause()));
    }
    if (arrival == null && empty) {
      throw new BadInputException(name + ": no arrival could be read");
    }
    empty = false;
    return arrival;
  }

  public String name() {
    return name;
  }

  public String format() {
    return "csv";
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
