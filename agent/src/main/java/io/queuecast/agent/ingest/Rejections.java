package io.queuecast.agent.ingest;

import io.queuecast.agent.text.Texts;
import java.time.InstantSource;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts skipped records by reason, and logs them at a bounded rate. Thread-safe. */
public final class Rejections {
  private static final Logger LOG = LoggerFactory.getLogger(Rejections.class);

  /** The first few of each reason are all logged; after those, one in each quiet period. */
  private static final int ALWAYS_LOGGED = 3;

  private static final long QUIET_MILLIS = 10_000;

  private final long[] counts = new long[Rejection.values().length];
  private final long[] loggedAt = new long[counts.length];
  private final InstantSource clock;
  private final Consumer<String> log;

  public Rejections() {
    this(InstantSource.system(), LOG::warn);
  }

  public Rejections(InstantSource clock, Consumer<String> log) {
    this.clock = clock;
    this.log = log;
  }

  /** Counts one record. Its description, which should say where it is, is built only if logged. */
  @SuppressWarnings("EnumOrdinal")
  public synchronized void add(Rejection reason, Supplier<String> description) {
    long count = ++counts[reason.ordinal()];
    long now = clock.millis();
    if (count <= ALWAYS_LOGGED || now - loggedAt[reason.ordinal()] >= QUIET_MILLIS) {
      loggedAt[reason.ordinal()] = now;
      log.accept(
          Texts.printable(description.get())
              + " (skipped; "
              + count
              + " so far as "
              + reason.label()
              + ")");
    }
  }

  @SuppressWarnings("EnumOrdinal")
  public synchronized long count(Rejection reason) {
    return counts[reason.ordinal()];
  }

  public synchronized long total() {
    return LongStream.of(counts).sum();
  }
}
