package io.queuecast.agent.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.Trace;
import io.queuecast.agent.text.Json;
import io.queuecast.agent.text.Seconds;
import io.queuecast.forecast.Arrival;
import java.math.BigInteger;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "inspect", description = "Show what is read from a trace.")
final class InspectCommand implements Runnable {
  @Spec private CommandSpec spec;
  @Mixin private Output output;

  @Parameters(paramLabel = "TRACE", description = "The trace, or - for standard input.")
  private String file;

  @Override
  public void run() {
    Rejections rejections = new Rejections();
    BigInteger packets = BigInteger.ZERO;
    BigInteger bytes = BigInteger.ZERO;
    long first = Long.MAX_VALUE;
    long last = Long.MIN_VALUE;
    ObjectNode result = Json.object();
    try (Trace trace = Trace.open(file, rejections);
        ProgressBar bar =
            new ProgressBar(
                spec.commandLine().getErr(),
                () -> trace.size() == 0 ? Double.NaN : (double) trace.bytesRead() / trace.size())) {
      for (StreamArrival row = trace.next(); row != null; row = trace.next()) {
        Arrival arrival = row.arrival();
        BigInteger rate = BigInteger.valueOf(arrival.samplingRate());
        packets = packets.add(rate.multiply(BigInteger.valueOf(arrival.packets())));
        bytes = bytes.add(rate.multiply(BigInteger.valueOf(arrival.bytes())));
        first = Math.min(first, arrival.timeNanos());
        last = Math.max(last, arrival.timeNanos() + arrival.durationNanos());
        bar.tick();
      }
      result.put("format", trace.format());
    }
    output.print(
        result
            .put("packets", packets)
            .put("bytes", bytes)
            .put("first", Seconds.format(first))
            .put("last", Seconds.format(last))
            .put("rejected", rejections.total()));
  }
}
