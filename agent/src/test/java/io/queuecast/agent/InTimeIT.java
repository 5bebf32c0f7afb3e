package io.queuecast.agent;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.kafka.broker.Publisher;
import io.queuecast.forecast.Arrival;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** The agent with its default timing, on arrivals that are dated by the wall clock. */
class InTimeIT {
  private static final long SECOND = 1_000_000_000;

  private static double now() {
    return System.currentTimeMillis() / 1e3;
  }

  @Test
  void forecastsAreVisibleBeforeTheirPeriodsStart() throws Exception {
    SharedBroker.TOPICS.create("in-time", 1);
    String text =
        SharedBroker.kafka("in-time", "partitions: 1")
            + """
            http: {port: 0}
            links: {wan: {rate: 4Mbit/s, buffer: 30 packets}}
            streams: {lan: {path: [wan]}}
            objectives: {loss: {link: wan, loss: 1%, interval: 1s, tolerate: 20%}}
            """;
    try (Agent agent = new Agent(Config.parse("test", text, Map.of()));
        Publisher publisher = new Publisher(SharedBroker.TOPICS.client(), "in-time", true)) {
      Web.awaitReady(agent.url());
      SplittableRandom random = new SplittableRandom(1);
      // By a period's start, how long before it its forecast was first seen.
      NavigableMap<Long, Double> ahead = new TreeMap<>();
      // The first window is from the minute that has just passed.
      double next = now() - 65;
      for (double deadline = now() + 90; ahead.size() < 12 && now() < deadline; Thread.sleep(20)) {
        for (; next < now(); next += random.nextExponential() / 300) {
          publisher.send("lan", Arrival.of((long) (next * SECOND), 1000));
        }
        JsonNode forecast = Web.json(agent.url() + "/v1/forecasts").at("/forecasts/0");
        if (forecast.has("violation_probability")) {
          ahead.putIfAbsent(
              forecast.get("period_start").asLong(),
              forecast.get("period_start").asDouble() - now());
        }
      }
      double age = Web.series(agent.url(), "forecast_age_seconds{objective=\"loss\"}");
      List<Double> caughtUp = ahead.descendingMap().values().stream().limit(5).toList();
      System.out.println("Seconds before their periods: " + caughtUp);

      assertThat(caughtUp).hasSize(5).allMatch(seconds -> seconds > 0 && seconds < 1);
      assertThat(age).as("the data are a grace old when their forecast is made").isGreaterThan(2);
    }
  }
}
