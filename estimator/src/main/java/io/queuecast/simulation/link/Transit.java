package io.queuecast.simulation.link;

import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Route;
import io.queuecast.simulation.ReplayedLink;
import io.queuecast.snapshot.ReplaySnapshot;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries packets through a network, in order of time. It serves both the simulation of declared
 * streams and the replay of recorded ones. Not thread-safe.
 */
public final class Transit {
  /** Hears what becomes of each packet. Links and streams are indices into the network's lists. */
  public interface Observer {
    /** A packet is about to be offered to a link. */
    default void arriving(long time, int link) {}

    /**
     * A link took a packet and will have sent it so many ticks later, or dropped it (infinity). The
     * bytes include its overhead.
     */
    void offered(long time, int link, int stream, double bytes, double delay);

    /** A packet will leave the network so many ticks after it entered, or is lost (infinity). */
    void finished(int stream, long tag, double delay);
  }

  /** A packet between two links. Each serves many, so that a hop allocates nothing. */
  private static final class Packet {
    long time;
    long order;
    int link;
    int stream;
    double bytes;
    long entered;
    long tag;

    static Packet of(ReplaySnapshot.Packet saved) {
      Packet packet = new Packet();
      packet.time = saved.time();
      packet.order = saved.order();
      packet.link = saved.link();
      packet.stream = saved.stream();
      packet.bytes = saved.bytes();
      packet.entered = saved.entered();
      packet.tag = saved.tag();
      return packet;
    }

    ReplaySnapshot.Packet snapshot() {
      return new ReplaySnapshot.Packet(time, order, link, stream, bytes, entered, tag);
    }
  }

  private final Deque<Packet> spare = new ArrayDeque<>();

  private final ReplayedLink[] links;
  private final Transmitter[] transmitters;
  private final Link[] configured;
  private final double[] latencies;
  private final int[] entries;

  /** By stream and link, where its packets may go next; null where they all leave. */
  private final @Nullable Choices[][] routes;

  private final PriorityQueue<Packet> travelling =
      new PriorityQueue<>(
          (a, b) ->
              a.time != b.time ? Long.compare(a.time, b.time) : Long.compare(a.order, b.order));
  private final RandomGenerator random;
  private final Observer observer;
  private long sent;

  /** The links that may follow one, and the running sums of their probabilities. */
  private static final class Choices {
    final int[] links;
    final double[] sums;

    Choices(Network network, Map<String, Double> next) {
      links = next.keySet().stream().mapToInt(network::linkIndex).toArray();
      sums = next.values().stream().mapToDouble(Double::doubleValue).toArray();
      Arrays.parallelPrefix(sums, Double::sum);
    }
  }

  /** The random source decides routes and random service times. */
  public Transit(
      Network network, double ticksPerSecond, RandomGenerator random, Observer observer) {
    this.random = random;
    this.observer = observer;
    links =
        network.links().stream()
            .map(link -> new ReplayedLink(link, ticksPerSecond))
            .toArray(ReplayedLink[]::new);
    transmitters =
        network.links().stream()
            .map(link -> new Transmitter(link.service(), ticksPerSecond, random))
            .toArray(Transmitter[]::new);
    configured = network.links().toArray(Link[]::new);
    latencies =
        network.links().stream()
            .mapToDouble(link -> link.latencySeconds() * ticksPerSecond)
            .toArray();
    entries =
        network.streams().stream()
            .mapToInt(stream -> network.linkIndex(stream.route().entry()))
            .toArray();
    routes = new Choices[entries.length][links.length];
    for (int stream = 0; stream < entries.length; stream++) {
      Route route = network.streams().get(stream).route();
      for (String link : route.links()) {
        if (!route.after(link).isEmpty()) {
          routes[stream][network.linkIndex(link)] = new Choices(network, route.after(link));
        }
      }
    }
  }

  public ReplaySnapshot.Links snapshot() {
    return new ReplaySnapshot.Links(
        Stream.of(links).map(ReplayedLink::snapshot).toList(),
        Stream.of(transmitters).mapToInt(transmitter -> transmitter.phase).toArray(),
        travelling.stream().map(Packet::snapshot).toList(),
        sent);
  }

  /** Fills a network that has had no packet. */
  public void restore(ReplaySnapshot.Links saved) {
    for (int link = 0; link < links.length; link++) {
      links[link].restore(saved.queues().get(link));
      transmitters[link].phase = saved.servicePhases()[link];
    }
    saved.travelling().forEach(packet -> travelling.add(Packet.of(packet)));
    sent = saved.forwarded();
  }

  /** How many packets are between two links. */
  public int travelling() {
    return travelling.size();
  }

  public ReplayedLink link(int index) {
    return links[index];
  }

  /** Puts a packet into the network. The tag comes back when it is finished. */
  public void enter(long time, int stream, double bytes, long tag) {
    advanceTo(time + 1);
    offer(time, entries[stream], stream, bytes, time, tag);
  }

  /** Puts a packet of no stream into a link at time 0, to leave the network after it. */
  public void preload(int link, double bytes) {
    double sentBytes = configured[link].sentBytes(bytes);
    if (links[link].admits(0, sentBytes)) {
      links[link].take(transmitters[link].work(sentBytes));
    }
  }

  /** Offers the packets between links that arrive before this time. */
  public void advanceTo(long time) {
    while (!travelling.isEmpty() && travelling.element().time < time) {
      Packet p = travelling.remove();
      offer(p.time, p.link, p.stream, p.bytes, p.entered, p.tag);
      spare.push(p);
    }
  }

  private void offer(long time, int link, int stream, double bytes, long entered, long tag) {
    observer.arriving(time, link);
    ReplayedLink queue = links[link];
    double sentBytes = configured[link].sentBytes(bytes);
    double delay =
        queue.admits(time, sentBytes)
            ? queue.take(transmitters[link].work(sentBytes))
            : Double.POSITIVE_INFINITY;
    observer.offered(time, link, stream, sentBytes, delay);
    Choices choices = routes[stream][link];
    int next = choices != null && delay < Double.POSITIVE_INFINITY ? next(choices) : -1;
    if (next < 0) {
      observer.finished(stream, tag, (double) (time - entered) + delay + latencies[link]);
    } else {
      Packet p = spare.isEmpty() ? new Packet() : spare.pop();
      p.time = time + Math.round(delay + latencies[link]);
      p.order = sent++;
      p.link = next;
      p.stream = stream;
      p.bytes = bytes;
      p.entered = entered;
      p.tag = tag;
      travelling.add(p);
    }
  }

  private int next(Choices choices) {
    double u = choices.sums[0] >= 1 ? 0 : random.nextDouble();
    for (int i = 0; i < choices.links.length; i++) {
      if (u < choices.sums[i]) {
        return choices.links[i];
      }
    }
    return -1;
  }
}
