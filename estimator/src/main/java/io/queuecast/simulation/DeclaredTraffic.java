package io.queuecast.simulation;

import io.queuecast.network.Network;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.random.RandomGenerator;

/** The packets of a network's declared streams, on a clock of nanoseconds. Not thread-safe. */
public final class DeclaredTraffic {
  /** Receives a packet. */
  public interface Sink {
    void accept(long timeNanos, int stream);
  }

  private final long startNanos;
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
}
