package io.queuecast.agent.tap;

import io.queuecast.agent.ingest.capture.CaptureWriter;
import io.queuecast.agent.text.BadInputException;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Captures what is offered to a Linux interface's queue, dropped packets included. A capture on the
 * interface itself sees packets only as they leave the queue.
 */
public final class Tap implements AutoCloseable {
  /** How often it reports the capture's drops, and looks whether the interface is still there. */
  private static final Duration CHECK_EVERY = Duration.ofSeconds(1);

  /**
   * How long a close waits for the last packets to be written, as their reader may have stalled.
   */
  private static final Duration DRAIN = Duration.ofSeconds(2);

  private final Interface tapped;
  private final Consumer<String> warnings;
  private final InstantSource clock;
  private final Mirror mirror;
  private final Tcpdump tcpdump;
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final CountDownLatch copied = new CountDownLatch(1);
  private volatile boolean stopping;
  private volatile @Nullable IOException failure;
  private long reportedDrops;

  /**
   * Starts capturing.
   *
   * @throws BadInputException if there is no such interface
   * @throws IOException if it lacks root or a program, saying which. Nothing has then been changed
   */
  public Tap(String interfaceName, InstantSource clock, Consumer<String> warnings)
      throws IOException {
    this.warnings = warnings;
    this.clock = clock;
    Programs.requirePrivileges();
    Programs.require("ip", "tc", "tcpdump");
    tapped = Interface.named(interfaceName);
    mirror = Mirror.of(tapped, warnings);
    try {
      tcpdump = new Tcpdump(mirror.name());
    } catch (IOException e) {
      mirror.close();
      throw e;
    }
  }

  /** Writes the capture as pcapng, until the time is up, it is closed, or its reader goes away. */
  @SuppressWarnings("FutureReturnValueIgnored") // The tasks keep their own failures.
  public void copyTo(OutputStream out, Optional<Duration> limit)
      throws IOException, InterruptedException {
    try {
      CaptureWriter writer = new CaptureWriter(out, tapped.name(), tapped.hasEthernetHeader());
      writer.flush();
      limit.ifPresent(time -> timer.schedule(this::stop, time.toMillis(), TimeUnit.MILLISECONDS));
      timer.scheduleWithFixedDelay(
          () -> check(writer),
          CHECK_EVERY.toMillis(),
          CHECK_EVERY.toMillis(),
          TimeUnit.MILLISECONDS);
      tcpdump.copyTo((time, length, kept) -> write(writer, time, length, kept));
      tcpdump.awaitCounts();
      reportDrops(writer);
      // Ctrl-C reaches tcpdump a moment before it reaches this process's shutdown.
      if (!stopping) {
        Thread.sleep(CHECK_EVERY.toMillis());
        fail(tcpdump.stopped());
      }
    } catch (IOException e) {
      fail(e);
    } finally {
      copied.countDown();
    }
    IOException cause = failure;
    if (cause != null) {
      throw cause;
    }
  }

  private synchronized void write(CaptureWriter writer, long timeNanos, int length, byte[] kept)
      throws IOException {
    writer.packet(timeNanos, length, kept);
    if (!tcpdump.hasMore()) {
      writer.flush();
    }
  }

  private void check(CaptureWriter writer) {
    try {
      reportDrops(writer);
      tcpdump.askForCounts();
      if (Interface.withIndex(tapped.index()).isEmpty()) {
        throw new IOException("the interface " + tapped.name() + " has gone");
      }
    } catch (IOException e) {
      fail(e);
    }
  }

  private synchronized void reportDrops(CaptureWriter writer) throws IOException {
    long drops = tcpdump.dropped();
    if (drops > 0 && reportedDrops == 0) {
      warnings.accept(
          "the capture is dropping packets, as it or its reader is too slow. Forecasts will be"
              + " unresolved while it drops many");
    }
    reportedDrops = drops;
    writer.dropped(clock.millis() * 1_000_000, drops);
    writer.flush();
  }

  /** A reader that has gone away, as at the end of a pipeline, is no failure. */
  private void fail(IOException cause) {
    if (!stopping && !String.valueOf(cause.getMessage()).contains("Broken pipe")) {
      failure = cause;
    }
    stop();
  }

  private void stop() {
    stopping = true;
    tcpdump.stop();
  }

  /** Ends the capture, and removes all that it added. */
  @Override
  public void close() throws IOException {
    stop();
    timer.shutdown();
    try {
      if (!copied.await(DRAIN.toMillis(), TimeUnit.MILLISECONDS)) {
        warnings.accept("the last packets could not be written, as nothing is reading them");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    timer.shutdownNow();
    tcpdump.close();
    mirror.close();
  }
}
