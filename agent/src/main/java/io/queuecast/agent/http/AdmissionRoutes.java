package io.queuecast.agent.http;

import com.sun.net.httpserver.HttpExchange;
import io.queuecast.agent.admission.AdmissionDesk;
import io.queuecast.agent.config.AdmissionRequest;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.pipeline.Board;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Json;
import io.queuecast.network.Network;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;

/**
 * The admission routes. Few requests may be under way at once, so that threads are left for
 * scrapes.
 */
final class AdmissionRoutes {
  static final String PATH = "/v1/admission";

  private static final int MOST_AT_ONCE = 16;
  private static final int LONGEST_BODY = 256 << 10;

  private final Config config;
  private final Board board;
  private final AdmissionDesk desk;
  private final Semaphore places = new Semaphore(MOST_AT_ONCE);

  AdmissionRoutes(Config config, Board board) {
    this.config = config;
    this.board = board;
    desk = new AdmissionDesk(config, board);
  }

  /** What is configured, and what has been discovered. */
  private Network network() {
    if (config.discovery().isEmpty()) {
      return config.network();
    }
    List<Network> parts =
        Stream.concat(Stream.of(config.network()), board.read().stream().map(Board.Posting::group))
            .toList();
    return new Network(
        parts.stream().flatMap(part -> part.links().stream()).distinct().toList(),
        parts.stream().flatMap(part -> part.streams().stream()).distinct().toList(),
        List.of());
  }

  Response handle(HttpExchange exchange) throws IOException {
    String path = exchange.getRequestURI().getPath();
    String method = path.equals(PATH) ? "POST" : "DELETE";
    if (!exchange.getRequestMethod().equals(method)) {
      exchange.getResponseHeaders().set("Allow", method);
      return Response.error(405, "this route takes " + method);
    } else if (!places.tryAcquire()) {
      exchange.getResponseHeaders().set("Retry-After", "1");
      return Response.error(429, MOST_AT_ONCE + " requests are already under way");
    }
    try {
      if (!path.equals(PATH)) {
        String id = path.substring(PATH.length() + 1);
        return desk.release(id)
            ? Response.json(200, Json.object().put("released", id))
            : Response.error(404, "nothing is held under this id");
      }
      byte[] body = exchange.getRequestBody().readNBytes(LONGEST_BODY + 1);
      return body.length > LONGEST_BODY
          ? Response.error(413, "a request may be at most 256 KiB")
          : Response.json(200, desk.decide(AdmissionRequest.parse(body, network())));
    } catch (BadInputException e) {
      return Response.error(400, String.valueOf(e.getMessage()).replace("request:1: ", ""));
    } catch (AdmissionDesk.ConflictException e) {
      return Response.error(409, String.valueOf(e.getMessage()));
    } finally {
      places.release();
    }
  }
}
