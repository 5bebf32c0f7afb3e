package io.queuecast.agent.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.queuecast.agent.config.HttpSettings;
import io.queuecast.agent.metrics.Metrics;
import io.queuecast.agent.pipeline.Board;
import io.queuecast.agent.pipeline.ForecastJson;
import io.queuecast.agent.pipeline.PipelineStatus;
import io.queuecast.agent.text.Json;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/** Serves metrics, forecasts and probes. */
public final class HttpApi implements AutoCloseable {
  private static final int THREADS = 8;

  private final HttpServer server;
  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final Map<String, Supplier<Response>> routes = new LinkedHashMap<>();

  public HttpApi(HttpSettings settings, Board board, PipelineStatus status) throws IOException {
    Metrics metrics = new Metrics(board, status);
    routes.put(
        "/metrics",
        () ->
            new Response(
                200, Metrics.CONTENT_TYPE, metrics.scrape().getBytes(StandardCharsets.UTF_8)));
    routes.put("/v1/forecasts", () -> forecasts(board));
    routes.put("/healthz", () -> Response.text(200, "ok"));
    routes.put(
        "/readyz",
        () ->
            status
                .problem()
                .map(why -> Response.text(503, why))
                .orElse(Response.text(200, "ready")));
    // The JDK's server has no other way to drop a client that never finishes its request.
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "10");
    try {
      server = HttpServer.create(new InetSocketAddress(settings.host(), settings.port()), 0);
    } catch (IOException e) {
      throw new IOException(
          "cannot serve HTTP on " + settings.host() + ":" + settings.port() + ": " + e.getMessage(),
          e);
    }
    server.setExecutor(threads);
    server.createContext("/", this::handle);
    server.start();
  }

  public int port() {
    return server.getAddress().getPort();
  }

  private static Response forecasts(Board board) {
    ObjectNode body = Json.object();
    ArrayNode forecasts = body.putArray("forecasts");
    for (Board.Posting posting : board.read()) {
      posting
          .report()
          .forecasts()
          .forEach(forecast -> forecasts.add(ForecastJson.of(forecast, posting.timed())));
    }
    return Response.json(200, body);
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      Supplier<Response> route = routes.get(exchange.getRequestURI().getPath());
      boolean head = exchange.getRequestMethod().equals("HEAD");
      Response response;
      if (route == null) {
        response = Response.text(404, "no such route; try " + String.join(", ", routes.keySet()));
      } else if (head || exchange.getRequestMethod().equals("GET")) {
        response = route.get();
      } else {
        exchange.getResponseHeaders().set("Allow", "GET, HEAD");
        response = Response.text(405, "this route takes GET");
      }
      exchange.getResponseHeaders().set("Content-Type", response.contentType);
      exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
      exchange.sendResponseHeaders(response.status, head ? -1 : response.body.length);
      if (!head) {
        exchange.getResponseBody().write(response.body);
      }
    }
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
