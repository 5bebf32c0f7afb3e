package io.queuecast.agent.http;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.text.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Passes a request to the agent that runs a group of links, with the token that all of them share.
 */
public final class Peers {
  /** Marks a request that must not be passed on again. */
  static final String FORWARDED = "Queuecast-Forwarded";

  private static final Duration VIEW_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(30);

  private final Function<String, Optional<String>> owners;
  private final Supplier<List<String>> others;
  private final Optional<String> token;
  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .connectTimeout(Duration.ofSeconds(2))
          .build();

  /**
   * {@code owners} gives a group's agent as host:port, and {@code others} every agent but this one.
   */
  public Peers(
      Function<String, Optional<String>> owners,
      Supplier<List<String>> others,
      Optional<String> token) {
    this.others = others;
    this.owners = owners;
    this.token = token;
  }

  /**
   * The owner's answer; empty if the group has no owner just now.
   *
   * @throws IOException if the owner does not answer, naming it
   */
  Optional<Response> ask(String group, String method, String path, byte[] body) throws IOException {
    Optional<String> owner = owners.apply(group);
    if (owner.isEmpty()) {
      return Optional.empty();
    }
    HttpResponse<byte[]> answer;
    try {
      answer =
          client.send(
              request(owner.get(), path)
                  .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
                  .timeout(ANSWER_TIMEOUT)
                  .build(),
              HttpResponse.BodyHandlers.ofByteArray());
    } catch (IOException | IllegalArgumentException e) {
      // The cause is left out of the text: one about a header would quote the token.
      throw new IOException("the agent at " + owner.get() + " does not answer", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("the agent is stopping", e);
    }
    if (answer.statusCode() == 401 || answer.statusCode() == 403) {
      throw new IOException("the agent at " + owner.get() + " has another token");
    }
    return Optional.of(new Response(answer.statusCode(), "application/json", answer.body()));
  }

  /**
   * By address, what each of the other agents answers, all being asked at once; empty for one that
   * does not.
   */
  Map<String, Optional<JsonNode>> askOthers(String path) {
    Map<String, CompletableFuture<HttpResponse<byte[]>>> asked = new TreeMap<>();
    others
        .get()
        .forEach(
            address ->
                asked.put(
                    address,
                    CompletableFuture.completedFuture(address)
                        .thenCompose(
                            own ->
                                client.sendAsync(
                                    request(own, path).timeout(VIEW_TIMEOUT).build(),
                                    HttpResponse.BodyHandlers.ofByteArray()))
                        .orTimeout(2 * VIEW_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)));
    Map<String, Optional<JsonNode>> answers = new TreeMap<>();
    asked.forEach((address, answer) -> answers.put(address, json(answer)));
    return answers;
  }

  private static Optional<JsonNode> json(CompletableFuture<HttpResponse<byte[]>> answer) {
    try {
      return answer.join().statusCode() == 200
          ? Optional.of(Json.parse(answer.join().body()))
          : Optional.empty();
    } catch (CompletionException | IOException none) {
      return Optional.empty();
    }
  }

  private HttpRequest.Builder request(String address, String path) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create("http://" + address + path)).header(FORWARDED, "1");
    token.ifPresent(secret -> request.header("Authorization", "Bearer " + secret));
    return request;
  }
}
