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
 */
public record PacketStream(
    String name, Route route, double packetBytes, Optional<TrafficModel> model, int count) {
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
    return new PacketStream(name, route, packetBytes, model, copies);
  }

  /** The declared model. */
  public TrafficModel requireModel() {
    return model.orElseThrow(
        () ->
            new UnsolvableException(
                "stream " + name + " has no model; declare one, or make one with `fit`"));
  }
}
