package io.queuecast.agent.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.admission.Advisor;
import io.queuecast.agent.results.ForecastJson;
import io.queuecast.agent.results.LatestReports;
import io.queuecast.agent.text.Json;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.Prediction;
import io.queuecast.network.Link;
import java.util.List;

/** What the status page shows. */
final class StatusJson {
  private StatusJson() {}

  static ObjectNode forecasts(List<LatestReports.Current> groups) {
    ObjectNode body = Json.object();
    ArrayNode forecasts = body.putArray("forecasts");
    groups.forEach(
        current ->
            current
                .report()
                .forecasts()
                .forEach(forecast -> forecasts.add(ForecastJson.of(forecast, current.timed()))));
    return body;
  }

  /** The forecasts, the network, and the recent past of one objective. */
  static ObjectNode status(LatestReports latest, Advisor advisor, String objective) {
    List<LatestReports.Current> groups = latest.read();
    ObjectNode body = forecasts(groups);
    ArrayNode links = body.putArray("links");
    ArrayNode streams = body.putArray("streams");
    for (LatestReports.Current current : groups) {
      current.group().streams().forEach(stream -> streams.add(stream.name()));
      for (Link link : current.group().links()) {
        ObjectNode json = links.addObject().put("name", link.name());
        current.group().streams().stream()
            .flatMap(stream -> stream.route().after(link.name()).keySet().stream())
            .distinct()
            .forEach(json.putArray("next")::add);
        current.report().links().stream()
            .filter(report -> report.link().equals(link.name()))
            .forEach(
                report -> {
                  json.put("utilization", report.utilization());
                  advisor
                      .of(current, link.name())
                      .ifPresent(
                          advice ->
                              advice.headroom().ifPresent(share -> json.put("headroom", share)));
                  report
                      .queues()
                      .forEach(
                          (name, queue) ->
                              json.withArrayProperty("queues")
                                  .addObject()
                                  .put("name", name)
                                  .put("utilization", queue.utilization()));
                });
      }
    }
    ArrayNode history = body.putArray("history");
    for (Forecast past : latest.history(objective)) {
      history
          .addArray()
          .add(past.timeNanos() / 1e9)
          .add(past.prediction().map(Prediction::probability).orElse(null))
          .add(past.history().periods())
          .add(past.history().violations());
    }
    return body;
  }
}
