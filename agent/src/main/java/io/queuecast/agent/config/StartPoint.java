package io.queuecast.agent.config;

import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Where an application starts in an arrival topic that it has never read.
 *
 * @param back how long before that; empty for the default
 */
public record StartPoint(From from, Optional<Duration> back) {
  /** What it counts from. */
  public enum From {
    NEWEST,
    NOW,
    EARLIEST,
    LATEST,
    NOWHERE
  }

  private static final String RESET = "auto.offset.reset";
  private static final String BY_DURATION = "by_duration:";

  /** From {@code look-back}, or else from Kafka's own setting among the properties. */
  static StartPoint read(ConfigNode kafka, Map<String, String> properties) {
    Optional<String> key =
        Stream.of("main.consumer." + RESET, "consumer." + RESET, RESET)
            .filter(properties::containsKey)
            .findFirst();
    Optional<ConfigNode> back = kafka.find("look-back");
    if (key.isEmpty()) {
      return new StartPoint(From.NEWEST, back.map(node -> Duration.ofNanos(node.as(Units::nanos))));
    } else if (back.isPresent()) {
      throw back.get().error(RESET + " says where to start too; give only one of them");
    }
    return kafka
        .get("properties")
        .get(key.get())
        .as(text -> reset(properties.getOrDefault(key.get(), text)));
  }

  private static StartPoint reset(String text) {
    String policy = text.strip().toLowerCase(Locale.ROOT);
    From from =
        Map.of("earliest", From.EARLIEST, "latest", From.LATEST, "none", From.NOWHERE).get(policy);
    try {
      return from != null
          ? new StartPoint(from, Optional.empty())
          : new StartPoint(
              From.NOW,
              Optional.of(
                  Duration.parse(
                      policy.startsWith(BY_DURATION)
                          ? policy.substring(BY_DURATION.length())
                          : "")));
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException(
          "is not earliest, latest, none, or a time such as by_duration:PT1H", e);
    }
  }
}
