package io.queuecast.agent.cli;

import io.queuecast.agent.ingest.source.MergedTraces;
import io.queuecast.agent.text.BadInputException;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Option;

/**
 * The {@code --speed} option of the commands that send traces, and the waiting that it calls for.
 */
final class Pace {
  private double speed = Double.POSITIVE_INFINITY;
  private long beganNanos;
  private OptionalLong firstNanos = OptionalLong.empty();

  @Option(
      names = "--speed",
      paramLabel = "X",
      description = "Keep to X times the trace's own pace (default: as fast as possible).")
  void speed(double factor) {
    speed = factor;
  }

  void check() {
    if (!(speed > 0)) {
      throw new BadInputException("--speed must be above 0, such as 1 for the trace's own pace");
    }
  }

  /** Waits until a row is due. */
  void await(MergedTraces.Row row) throws InterruptedException {
    if (firstNanos.isEmpty()) {
      firstNanos = OptionalLong.of(row.turnNanos());
      beganNanos = System.nanoTime();
    }
    long due = (long) ((row.turnNanos() - firstNanos.getAsLong()) / speed);
    TimeUnit.NANOSECONDS.sleep(due - (System.nanoTime() - beganNanos));
  }
}
