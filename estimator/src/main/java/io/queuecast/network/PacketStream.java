package io.queuecast.network;

import io.queuecast.numerics.Require;
import io.queuecast.traffic.TrafficModel;
import java.util.Optional;

/**
 * Traffic that enters the network at one link and follows a route.
 *
 * @param packetBytes the size of its model's packets, and of arrivals that carry none
 * @param model empty if it is to be fitted to arrivals
 * @param count how many independent copies of the model there are
 * @param queue on each link it joins the queue of this name, or else the last
 * @param reacts false if its senders keep to their rate whatever the network does, as TCP does not
 */
public record PacketStream(
    String name,
    Route route,
    double packetBytes,
    Optional<TrafficModel> model,
    int count,
    Optional<String> queue,
    boolean reacts) {
  /** A stream that joins each link's last queue. */
  public PacketStream(
      String name, Route route, double packetBytes, Optional<TrafficModel> model, int count) {
    this(name, route, packetBytes, model, count, Optional.empty(), model.isEmpty());
  }

  /** A stream whose model is fitted to its arrivals. */
  public static PacketStream fitted(String name, Route route, double packetBytes) {
    return new PacketStream(name, route, packetBytes, Optional.empty(), 1);
  }

  /** A stream of one copy of a model. */
  public static PacketStream declared(
      String name, Route route, double packetBytes, TrafficModel model) {
    return new PacketStream(name, route, packetBytes, Optional.of(model), 1);
  }

  public PacketStream {
    Require.positive("a packet size", packetBytes);
    Require.positive("a count", count);
    Require.that(
        count == 1 || model.isPresent(),
        "a count is of copies of a model, and this stream has none");
  }

  public PacketStream withCount(int copies) {
    return new PacketStream(name, route, packetBytes, model, copies, queue, reacts);
  }

  /** The same stream in the queues of this name, or with none, in each link's last. */
  public PacketStream withQueue(Optional<String> other) {
    return new PacketStream(name, route, packetBytes, model, count, other, reacts);
  }

  /** The same stream on another route. */
  public PacketStream withRoute(Route other) {
    return new PacketStream(name, other, packetBytes, model, count, queue, reacts);
  }

  /** The declared model. */
  public TrafficModel requireModel() {
    return model.orElseThrow(
        () ->
            new UnsolvableException(
                "stream " + name + " has no model; declare one, or make one with `fit`"));
  }
}
