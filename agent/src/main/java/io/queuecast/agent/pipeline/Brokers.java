package io.queuecast.agent.pipeline;

import io.queuecast.agent.text.BadInputException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Talks to a broker about topics, and puts its failures in plain words. */
public final class Brokers {
  private static final int TIMEOUT_MILLIS = 5000;

  private Brokers() {}

  /** An admin client that gives up soon enough for a person or a probe to wait for it. */
  public static Admin admin(Map<String, Object> client) {
    Map<String, Object> config = new HashMap<>(client);
    config.put("default.api.timeout.ms", TIMEOUT_MILLIS);
    config.put("request.timeout.ms", TIMEOUT_MILLIS);
    try {
      return Admin.create(config);
    } catch (KafkaException e) {
      throw refusedSettings(e);
    }
  }

  /** For a client that cannot be built from the user's settings. */
  public static BadInputException refusedSettings(KafkaException cause) {
    return new BadInputException(
        "the Kafka settings were refused: " + ExceptionUtils.getRootCause(cause).getMessage());
  }

  /**
   * Returns a topic's partitions, making it if it is missing. It looks first, so that an existing
   * topic needs no right to create one.
   */
  public static int createIfMissing(Admin admin, NewTopic topic)
      throws InterruptedException, ExecutionException {
    while (true) {
      try {
        return admin
            .describeTopics(List.of(topic.name()))
            .allTopicNames()
            .get()
            .values()
            .iterator()
            .next()
            .partitions()
            .size();
      } catch (ExecutionException e) {
        rethrowUnless(UnknownTopicOrPartitionException.class, e);
      }
      try {
        return admin.createTopics(List.of(topic)).numPartitions(topic.name()).get();
      } catch (ExecutionException e) {
        rethrowUnless(TopicExistsException.class, e); // Another agent was quicker.
        Thread.sleep(100);
      }
    }
  }

  private static void rethrowUnless(Class<?> expected, ExecutionException failure)
      throws ExecutionException {
    if (!expected.isInstance(failure.getCause())) {
      throw failure;
    }
  }

  public static String explain(String servers, Throwable failure) {
    for (Throwable cause : ExceptionUtils.getThrowableList(failure)) {
      if (cause instanceof TimeoutException) {
        return "no Kafka broker answers at " + servers;
      } else if (cause instanceof AuthenticationException) {
        return "the broker refused the login: " + cause.getMessage();
      } else if (cause instanceof AuthorizationException) {
        return "the broker refused access: " + cause.getMessage();
      }
    }
    return "Kafka failed: " + ExceptionUtils.getRootCauseMessage(failure);
  }
}
