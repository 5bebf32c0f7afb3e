package io.queuecast.simulation.sender;

import io.queuecast.network.Network;
import io.queuecast.state.Archive;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.random.RandomGenerator;

/** The packets of a network's declared streams, on a clock of nanoseconds. Not thread-safe. */
public final class DeclaredTraffic {
  /** Receives a packet. */
  public interface Sink {
    void accept(long timeNanos, int stream);
  }

  private long startNanos;
  private final PriorityQueue<Source> sources =
      new PriorityQueue<>(Comparator.comparingLong(source -> source.time));

  /** Starts every source in its long-run state. */
  public DeclaredTraffic(Network network, long startNanos, RandomGenerator random) {
    this.startNanos = startNanos;
    for (int s = 0; s < network.streams().size(); s++) {
      if (network.streams().get(s).model().isPresent()) {
        sources.addAll(Source.of(network.streams().get(s), s, 1e9, random));
      }
    }
  }

  /** When the next batch comes, or {@link Long#MAX_VALUE} if no stream is declared. */
  public long nextNanos() {
    return sources.isEmpty() ? Long.MAX_VALUE : startNanos + sources.element().time;
  }

  /** Sends the next batch. */
  public void sendNext(Sink sink) {
    Source source = sources.remove();
    for (int i = 0; i < source.packets; i++) {
      sink.accept(startNanos + source.time, source.stream);
    }
    source.advance();
    sources.add(source);
  }

  /**
   * Copies of a stream are alike but for their state. The heap's order, which breaks ties, is kept.
   */
  public void transfer(Archive archive) {
    startNanos = archive.of(startNanos);
    List<Source> order = new ArrayList<>(sources);
    Map<Integer, Deque<Source>> copies = new HashMap<>();
    order.forEach(
        source -> copies.computeIfAbsent(source.stream, key -> new ArrayDeque<>()).add(source));
    sources.clear();
    for (Source next : order) {
      Source source = copies.getOrDefault(archive.of(next.stream), new ArrayDeque<>()).remove();
      source.transfer(archive);
      sources.add(source);
    }
  }
}
