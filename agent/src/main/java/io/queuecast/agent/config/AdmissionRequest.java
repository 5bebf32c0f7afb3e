package io.queuecast.agent.config;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.forecast.Admission;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.TrafficModel;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * A request for more traffic, in the configuration's own terms.
 *
 * @param stream the traffic asked for, or with {@code like}, the stream to copy on the route asked
 *     for
 * @param holdId the name under which an admit holds its capacity; empty if it is not to
 * @param text the request in a standard form, by which a retry is recognised
 */
public record AdmissionRequest(
    PacketStream stream,
    Optional<PacketStream> like,
    int count,
    Optional<String> holdId,
    String text) {
  private static final int MOST_PHASES = 16;
  private static final int LARGEST_BATCH = 256;
  private static final ObjectMapper JSON =
      new ObjectMapper(
          JsonFactory.builder()
              .streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(8).build())
              .build());

  /** Reads a request, or throws a {@link BadInputException} that says what is wrong with it. */
  public static AdmissionRequest parse(byte[] body, Network network) {
    JsonNode json;
    try {
      json = JSON.readTree(body);
    } catch (IOException e) {
      throw new BadInputException(
          "the request is not valid JSON: "
              + (e instanceof JsonProcessingException bad
                  ? bad.getOriginalMessage()
                  : e.getMessage()));
    }
    if (!json.isObject()) {
      throw new BadInputException("the request must be a JSON object");
    }
    ConfigNode node =
        ConfigNode.parse("request", json.toString())
            .allow(
                "id", "hold", "path", "enter", "routes", "model", "like", "count", "packet-size");
    Set<String> links =
        network.links().stream()
            .map(Link::name)
            .collect(Collectors.toCollection(LinkedHashSet::new));
    Optional<PacketStream> like = Optional.empty();
    if (node.oneOf("model", "like").equals("like")) {
      like =
          Optional.of(
              network
                  .streams()
                  .get(
                      network.streamIndex(
                          node.get("like")
                              .name(
                                  "stream",
                                  network.streams().stream().map(PacketStream::name).toList()))));
    }
    Route route =
        like.isPresent() && !json.has("path") && !json.has("enter")
            ? like.get().route()
            : NetworkReader.route(node, links);
    Optional<TrafficModel> model = node.find("model").map(ModelReader::model);
    if (model.orElse(null) instanceof MarkovArrivals markov
        && (markov.phases() > MOST_PHASES || markov.largestBatch() > LARGEST_BATCH)) {
      throw node.get("model")
          .error(
              "a model may have at most "
                  + MOST_PHASES
                  + " phases and batches of "
                  + LARGEST_BATCH
                  + " packets");
    }
    if (model.isPresent() != json.has("packet-size") && like.isPresent()) {
      throw node.get("packet-size").error("a stream that is like another has that one's packets");
    }
    if (json.has("hold") && !json.get("hold").isBoolean()) {
      throw node.get("hold").error("expected true or false");
    }
    double bytes =
        node.value(
            "packet-size",
            text -> (double) Units.bytes(text),
            like.or(() -> network.streams().stream().findFirst())
                .map(PacketStream::packetBytes)
                .orElse(1.0));
    String id = node.value("id", AdmissionRequest::id, UUID.randomUUID().toString());
    return new AdmissionRequest(
        new PacketStream(id, route, bytes, model, 1),
        like,
        node.value("count", text -> Units.whole(text, 1, Admission.MOST_COPIES), 1),
        json.path("hold").asBoolean(json.has("id")) ? Optional.of(id) : Optional.empty(),
        json.toString());
  }

  private static String id(String text) {
    if (!text.matches("[\\w.:@-]{1,128}")) {
      throw new IllegalArgumentException("is not an id: up to 128 letters, digits and . : @ _ -");
    }
    return text;
  }
}
