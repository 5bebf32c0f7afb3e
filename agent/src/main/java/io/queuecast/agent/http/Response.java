package io.queuecast.agent.http;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.text.Json;
import java.nio.charset.StandardCharsets;

/** An answer to a request. */
final class Response {
  final int status;
  final String contentType;
  final byte[] body;

  Response(int status, String contentType, byte[] body) {
    this.status = status;
    this.contentType = contentType;
    this.body = body;
  }

  static Response of(String contentType, String body) {
    return new Response(200, contentType, body.getBytes(StandardCharsets.UTF_8));
  }

  static Response error(int status, String message) {
    return json(status, Json.object().put("error", message));
  }

  static Response text(int status, String line) {
    return new Response(
        status, "text/plain; charset=utf-8", (line + "\n").getBytes(StandardCharsets.UTF_8));
  }

  static Response json(int status, JsonNode body) {
    return new Response(status, "application/json", Json.bytes(body));
  }
}
