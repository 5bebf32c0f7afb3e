package io.queuecast.agent.cli;

import io.queuecast.agent.demo.EmbeddedBroker;
import io.queuecast.agent.text.BadInputException;
import java.io.PrintWriter;
import java.util.Map;

/** Starts the embedded broker for a command that needs no Kafka of the user's. */
final class OwnBroker {
  /** A command may run for days, and its arrivals must not fill the disk. */
  private static final Map<String, String> BOUNDED =
      Map.of(
          "log.retention.bytes",
          Integer.toString(1 << 30),
          "log.segment.bytes",
          Integer.toString(64 << 20));

  private OwnBroker() {}

  /**
   * Returns its address.
   *
   * @param otherwise what to do with a build that has no broker
   */
  static String start(Lifetime lifetime, PrintWriter err, String otherwise) throws Exception {
    if (OwnBroker.class.getResource("/kafka/server/KafkaRaftServer.class") == null) {
      throw new BadInputException("this build has no broker of its own; " + otherwise);
    }
    err.println("Starting a Kafka broker on loopback...");
    return lifetime.open(() -> new EmbeddedBroker(BOUNDED)).address();
  }
}
