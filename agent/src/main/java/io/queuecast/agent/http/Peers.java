package io.queuecast.agent.http;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/**
 * Passes a request to the agent that runs a group of links, with the token that all of them share.
 */
public final class Peers {
  /** Marks a request that must not be passed on again. */
  static final String FORWARDED = "Queuecast-Forwarded";

  private static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(30);

  private final Function<String, Optional<String>> owners;
  private final Optional<String> token;
  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .connectTimeout(Duration.ofSeconds(2))
          .build();

  /** {@code owners} gives a group's agent as host:port. */
  public Peers(Function<String, Optional<String>> owners, Optional<String> token) {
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
      HttpRequest.Builder request =
          HttpRequest.newBuilder(URI.create("http://" + owner.get() + path))
              .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
              .header(FORWARDED, "1")
              .timeout(ANSWER_TIMEOUT);
      token.ifPresent(secret -> request.header("Authorization", "Bearer " + secret));
      answer = client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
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
}
