package io.queuecast.agent.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.admission.Headroom;
import io.queuecast.agent.pipeline.Board;
import io.queuecast.agent.pipeline.ForecastJson;
import io.queuecast.agent.text.Json;
import io.queuecast.forecast.Forecast;
import io.queuecast.forecast.Prediction;
import io.queuecast.network.Link;
import java.util.List;

/** What the status page shows. */
final class StatusJson {
  private StatusJson() {}

  static ObjectNode forecasts(List<Board.Posting> postings) {
    ObjectNode body = Json.object();
    ArrayNode forecasts = body.putArray("forecasts");
    postings.forEach(
        posting ->
            posting
                .report()
                .forecasts()
                .forEach(forecast -> forecasts.add(ForecastJson.of(forecast, posting.timed()))));
    return body;
  }

  /** The forecasts, the network, and the recent past of one objective. */
  static ObjectNode status(Board board, Headroom headroom, String objective) {
    List<Board.Posting> postings = board.read();
    ObjectNode body = forecasts(postings);
    ArrayNode links = body.putArray("links");
    ArrayNode streams = body.putArray("streams");
    for (Board.Posting posting : postings) {
      posting.group().streams().forEach(stream -> streams.add(stream.name()));
      for (Link link : posting.group().links()) {
        ObjectNode json = links.addObject().put("name", link.name());
        posting.group().streams().stream()
            .flatMap(stream -> stream.route().after(link.name()).keySet().stream())
            .distinct()
            .forEach(json.putArray("next")::add);
        posting.report().links().stream()
            .filter(report -> report.link().equals(link.name()))
            .forEach(
                report -> {
                  json.put("utilization", report.utilization());
                  report
                      .fit()
                      .flatMap(fit -> headroom.of(link.name()))
                      .ifPresent(share -> json.put("headroom", share));
                });
      }
    }
    ArrayNode history = body.putArray("history");
    for (Forecast past : board.history(objective)) {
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
