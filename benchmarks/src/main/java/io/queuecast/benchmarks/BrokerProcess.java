package io.queuecast.benchmarks;

import io.queuecast.agent.demo.EmbeddedBroker;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Objects;

/** A real broker in a JVM of its own, so that its heap and its CPU time are not counted. */
public final class BrokerProcess implements AutoCloseable {
  final String address;
  private final Process process;

  BrokerProcess() throws IOException {
    process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx1g",
                "-cp",
                System.getProperty("java.class.path"),
                BrokerProcess.class.getName())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    address =
        Objects.requireNonNull(
            process.inputReader(StandardCharsets.UTF_8).readLine(), "the broker did not start");
  }

  /** Prints the address, and serves until standard input ends. */
  public static void main(String[] args) throws IOException {
    try (EmbeddedBroker broker = new EmbeddedBroker()) {
      System.out.println(broker.address());
      System.in.readAllBytes();
    }
    System.exit(0);
  }

  @Override
  public void close() throws IOException {
    process.getOutputStream().close();
    process.onExit().join();
  }
}
