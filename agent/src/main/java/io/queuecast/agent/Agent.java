package io.queuecast.agent;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.config.KafkaSettings;
import io.queuecast.agent.http.HttpApi;
import io.queuecast.agent.pipeline.Board;
import io.queuecast.agent.pipeline.Pipeline;
import io.queuecast.agent.pipeline.PipelineStatus;
import io.queuecast.agent.text.BadInputException;
import java.io.IOException;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;

/** The pipeline and the HTTP routes that show its forecasts. It runs from when it is built. */
public final class Agent implements AutoCloseable {
  private final Board board;
  private final HttpApi http;
  private final Pipeline pipeline;
  private final String host;

  public Agent(Config config) throws IOException {
    KafkaSettings kafka =
        config
            .kafka()
            .orElseThrow(
                () ->
                    new BadInputException(
                        "the agent needs a 'kafka' section with bootstrap-servers and topics"));
    PipelineStatus status = new PipelineStatus();
    host = config.http().host();
    board = new Board(InstantSource.system(), config.staleAfter());
    http = new HttpApi(config, board, status);
    try {
      pipeline = new Pipeline(config, kafka, board, status);
    } catch (IOException | RuntimeException e) {
      http.close();
      throw e;
    }
  }

  /** Where HTTP is served, with no slash at the end. */
  public String url() {
    return "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + http.port();
  }

  public Board board() {
    return board;
  }

  /** Completes with the cause if the agent fails for good. */
  public CompletableFuture<Throwable> failure() {
    return pipeline.failure();
  }

  @Override
  public void close() {
    pipeline.close();
    http.close();
  }
}
