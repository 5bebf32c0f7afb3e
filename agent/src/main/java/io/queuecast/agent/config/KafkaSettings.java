package io.queuecast.agent.config;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How the agent reaches Kafka.
 *
 * @param topics where arrivals are read
 * @param applicationId shared by the agents that share the work; it prefixes their own topics
 * @param partitions of the agent's own topics, which bounds how many agents can share the work
 * @param properties passed to every Kafka client; they may hold secrets
 */
public record KafkaSettings(
    String bootstrapServers,
    List<String> topics,
    String applicationId,
    String forecastsTopic,
    int partitions,
    Map<String, String> properties) {

  private static final Pattern VARIABLE = Pattern.compile("\\$\\{(\\w+)}");

  static KafkaSettings read(ConfigNode node, Map<String, String> environment) {
    node.allow(
        "bootstrap-servers",
        "topics",
        "application-id",
        "forecasts-topic",
        "partitions",
        "properties");
    List<String> servers = new ArrayList<>();
    for (ConfigNode server : node.get("bootstrap-servers").items()) {
      String list = expand(server, environment);
      servers.add(server.as(text -> servers(list)));
    }
    List<String> topics =
        node.get("topics").items().stream()
            .map(item -> item.as(KafkaSettings::topic))
            .distinct()
            .toList();
    String id = node.value("application-id", KafkaSettings::topic, "queuecast");
    Map<String, String> properties = new LinkedHashMap<>();
    node.find("properties")
        .ifPresent(
            all ->
                all.entries()
                    .forEach((key, value) -> properties.put(key, expand(value, environment))));
    KafkaSettings settings =
        new KafkaSettings(
            String.join(",", servers),
            topics,
            id,
            node.value("forecasts-topic", KafkaSettings::topic, id + "-forecasts"),
            node.value("partitions", text -> Units.whole(text, 1, 10_000), 8),
            Map.copyOf(properties));
    if (topics.contains(settings.forecastsTopic()) || topics.contains(settings.batchesTopic())) {
      throw node.get("topics").error("the agent cannot read arrivals from a topic that it writes");
    }
    return settings;
  }

  /** Checks a list of brokers. */
  public static String servers(String text) {
    if (!text.matches("[^\\s,]+:\\d{1,5}(\\s*,\\s*[^\\s,]+:\\d{1,5})*")) {
      throw new IllegalArgumentException("is not a list of host:port, such as localhost:9092");
    }
    return text;
  }

  /** Checks a topic's name. */
  public static String topic(String text) {
    if (!text.matches("[\\w.-]{1,200}")) {
      throw new IllegalArgumentException(
          "is not a Kafka name: up to 200 letters, digits, '.', '_' and '-'");
    }
    return text;
  }

  private static String expand(ConfigNode node, Map<String, String> environment) {
    return VARIABLE
        .matcher(node.verbatim())
        .replaceAll(
            variable -> {
              String value = environment.get(variable.group(1));
              if (value == null) {
                throw node.error("the environment variable " + variable.group(1) + " is not set");
              }
              return Matcher.quoteReplacement(value);
            });
  }

  /** Where decoded arrivals are regrouped by link. */
  public String batchesTopic() {
    return applicationId + "-batches";
  }

  /** What every client is configured with. */
  public Map<String, Object> client() {
    Map<String, Object> client = new HashMap<>(properties);
    client.put("bootstrap.servers", bootstrapServers);
    return client;
  }

  @Override
  public String toString() {
    return "Kafka at " + bootstrapServers; // Never the properties.
  }
}
