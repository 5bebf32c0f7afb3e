package io.queuecast.agent;

import io.queuecast.agent.demo.EmbeddedBroker;
import java.io.IOException;
import java.io.UncheckedIOException;

/** One real broker for all the tests that leave it running. Each uses topics of its own. */
public final class SharedBroker {
  public static final Topics TOPICS = start();

  private SharedBroker() {}

  private static Topics start() {
    try {
      EmbeddedBroker broker = new EmbeddedBroker();
      Runtime.getRuntime().addShutdownHook(new Thread(broker::close));
      return new Topics(broker.address());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The start of a configuration whose arrival topic and application id are this name. */
  public static String kafka(String name, String more) {
    return "kafka: {bootstrap-servers: '%s', topics: [%s], application-id: %2$s, %s}\n"
        .formatted(TOPICS.broker(), name, more);
  }
}
