package io.queuecast.agent.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.source.Trace;
import io.queuecast.agent.text.Json;
import io.queuecast.agent.text.Seconds;
import io.queuecast.forecast.Arrival;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "inspect", description = "Show what is read from a trace.")
final class InspectCommand implements Runnable {
  private static final long SECOND = 1_000_000_000;

  @Spec private CommandSpec spec;
  @Mixin private Output output;
  @Mixin private InputOptions input;

  @Parameters(paramLabel = "TRACE", description = "The trace, or - for standard input.")
  private String file;

  private BigInteger packets = BigInteger.ZERO;
  private BigInteger bytes = BigInteger.ZERO;
  private long first = Long.MAX_VALUE;
  private long last = Long.MIN_VALUE;
  private long samplingRate = 1;
  private long blurNanos;
  private long records;
  private boolean fractional;

  @Override
  public void run() {
    Rejections rejections = new Rejections();
    try (Trace trace = Trace.open(file, input.over(InputSettings.DEFAULT), rejections)) {
      try (ProgressBar bar =
          new ProgressBar(
              spec.commandLine().getErr(),
              () -> trace.size() == 0 ? Double.NaN : (double) trace.bytesRead() / trace.size())) {
        for (StreamArrival row = trace.next(); row != null; row = trace.next()) {
          add(row.arrival());
          bar.tick();
        }
      }
      long resolution =
          Math.max(blurNanos, !fractional && records > (last - first) / SECOND + 1 ? SECOND : 0);
      ObjectNode result =
          Json.object()
              .put("format", trace.format())
              .put("packets", packets)
              .put("bytes", bytes)
              .put("first", Seconds.format(first))
              .put("last", Seconds.format(last))
              .put("rejected", rejections.total())
              .put("sampling_rate", samplingRate)
              .put("resolution", Seconds.format(resolution));
      notes(trace, resolution).forEach(result.putArray("notes")::add);
      output.print(result);
    }
  }

  private void add(Arrival arrival) {
    BigInteger rate = BigInteger.valueOf(arrival.samplingRate());
    packets = packets.add(rate.multiply(BigInteger.valueOf(arrival.packets())));
    bytes = bytes.add(rate.multiply(BigInteger.valueOf(arrival.bytes())));
    first = Math.min(first, arrival.timeNanos());
    last = Math.max(last, arrival.timeNanos() + arrival.durationNanos());
    samplingRate = Math.max(samplingRate, arrival.samplingRate());
    blurNanos = Math.max(blurNanos, arrival.blurNanos());
    fractional |= arrival.timeNanos() % SECOND != 0;
    records++;
  }

  private List<String> notes(Trace trace, long resolution) {
    List<String> notes = new ArrayList<>(trace.notes());
    if (samplingRate > 1) {
      notes.add(
          "sampled 1 in "
              + samplingRate
              + ": forecasts are not scored, and are unresolved for a buffer under "
              + Arrival.SAMPLES_A_BUFFER * samplingRate
              + " packets, or more where samples share a timestamp");
    }
    if (resolution > 0) {
      notes.add(
          "packets are placed only to within "
              + Seconds.format(resolution)
              + " s: forecasts are unresolved where the buffer drains, or a step ends, in less");
    }
    return notes;
  }
}
