package io.queuecast.agent.admission;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.config.AdmissionRequest;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.pipeline.Board;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.forecast.Holds;
import io.queuecast.forecast.Report;
import io.queuecast.forecast.WhatIf;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Decides requests one at a time, so that each sees the holds of all before it and concurrent ones
 * cannot over-admit. That also keeps admission to one core.
 */
public final class AdmissionDesk {
  private static final int MOST_HOLDS = 1000;

  /** An id was used again for a different request. */
  public static final class ConflictException extends Exception {
    private static final long serialVersionUID = 1;

    ConflictException(String id) {
      super("the id " + id + " already holds capacity for a different request");
    }
  }

  private record Booking(String request, ObjectNode answer) {}

  private final Config config;
  private final Board board;
  private final List<Network> configured;
  private final Map<Network, Holds> holds = new LinkedHashMap<>();
  private final Map<String, Booking> bookings = new HashMap<>();

  public AdmissionDesk(Config config, Board board) {
    this.config = config;
    this.board = board;
    configured = config.network().groups();
  }

  /** Answers a request; a retry of one that holds capacity gets the first answer again. */
  public synchronized ObjectNode decide(AdmissionRequest request) throws ConflictException {
    List<String> links = request.stream().route().links();
    Network group = groupOf(links);
    Holds own = holds.computeIfAbsent(group, key -> new Holds(config.timing()));
    Optional<Board.Posting> posting = posting(group);
    List<PacketStream> held =
        posting
            .filter(Board.Posting::timed)
            .map(p -> own.unseenAt(p.report().timeNanos()))
            .orElse(List.of());
    bookings
        .keySet()
        .removeIf(id -> holds.values().stream().noneMatch(each -> each.ids().contains(id)));
    Booking earlier = request.holdId().map(bookings::get).orElse(null);
    if (earlier != null && !earlier.request.equals(request.text())) {
      throw new ConflictException(request.holdId().orElseThrow());
    } else if (earlier != null) {
      return earlier.answer.deepCopy();
    } else if (posting.isEmpty()) {
      return AdmissionJson.refusal("this agent is not running these links");
    }
    Report report = posting.get().report();
    WhatIf whatIf = new WhatIf(group, report);
    Optional<PacketStream> one =
        request.like().isEmpty()
            ? Optional.of(request.stream())
            : copyOf(request.like().get(), request.stream().route());
    Optional<String> obstacle =
        whatIf
            .obstacle(links)
            .or(
                () ->
                    posting.get().timed()
                        ? Optional.empty()
                        : Optional.of(
                            "these links have no live traffic; ask `queuecast admit` about declared"
                                + " models"))
            .or(
                () ->
                    one.isEmpty()
                        ? Optional.of("the stream to copy has no fitted model")
                        : Optional.empty())
            .or(
                () ->
                    request
                        .holdId()
                        .filter(id -> bookings.size() >= MOST_HOLDS)
                        .map(id -> "there are already " + MOST_HOLDS + " holds"));
    ObjectNode answer =
        obstacle
            .map(AdmissionJson::refusal)
            .orElseGet(() -> solve(whatIf, one.orElseThrow().withCount(request.count()), held));
    answer.put("data_age_seconds", posting.get().age().toMillis() / 1e3);
    if (request.holdId().isPresent() && answer.path("decision").asText().equals("admit")) {
      String id = request.holdId().get();
      // The report ends a grace period and up to a step before the present.
      own.add(
          id,
          one.orElseThrow().withCount(request.count()),
          report.timeNanos() + config.graceNanos() + config.timing().stepNanos());
      bookings.put(id, new Booking(request.text(), answer.put("id", id).deepCopy()));
    }
    return answer;
  }

  private static ObjectNode solve(WhatIf whatIf, PacketStream wanted, List<PacketStream> held) {
    try {
      return AdmissionJson.of(whatIf.admit(wanted, held));
    } catch (ArithmeticException
        | IllegalArgumentException
        | org.ejml.data.SingularMatrixException e) {
      return AdmissionJson.refusal("the model cannot be solved: " + e.getMessage());
    }
  }

  /** Returns whether there was such a hold. */
  public synchronized boolean release(String id) {
    bookings.remove(id);
    return holds.values().stream().anyMatch(each -> each.release(id));
  }

  private Optional<PacketStream> copyOf(PacketStream like, Route route) {
    Network group = groupOf(List.of(like.route().entry()));
    return posting(group)
        .flatMap(posting -> new WhatIf(group, posting.report()).like(like))
        .map(
            copy ->
                PacketStream.declared(copy.name(), route, copy.packetBytes(), copy.requireModel()));
  }

  private Optional<Board.Posting> posting(Network group) {
    return board.read().stream()
        .filter(posting -> posting.group().links().equals(group.links()))
        .findFirst();
  }

  private Network groupOf(List<String> links) {
    return Stream.concat(configured.stream(), board.read().stream().map(Board.Posting::group))
        .filter(group -> group.links().stream().map(Link::name).toList().containsAll(links))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "no configured streams connect these links, so they are forecast apart; ask"
                        + " about each part on its own"));
  }
}
