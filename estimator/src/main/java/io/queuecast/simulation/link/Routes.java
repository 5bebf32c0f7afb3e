package io.queuecast.simulation.link;

import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.path.QueueNumbers;
import java.util.Arrays;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The streams' routes by index, in the form that is quickest to follow. */
final class Routes {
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

  private final int[] entries;

  /** By stream and link, where its packets may go next; null where they all leave. */
  private final @Nullable Choices[][] onward;

  /** By stream and link, the queue that it joins. */
  private final int[][] queues;

  Routes(Network network, QueueNumbers numbers) {
    entries = new int[network.streams().size()];
    onward = new Choices[entries.length][network.links().size()];
    queues = new int[entries.length][network.links().size()];
    for (int stream = 0; stream < entries.length; stream++) {
      PacketStream own = network.streams().get(stream);
      entries[stream] = network.linkIndex(own.route().entry());
      for (String name : own.route().links()) {
        int link = network.linkIndex(name);
        queues[stream][link] = numbers.of(link, own.queue());
        if (!own.route().after(name).isEmpty()) {
          onward[stream][link] = new Choices(network, own.route().after(name));
        }
      }
    }
  }

  int entry(int stream) {
    return entries[stream];
  }

  int queue(int stream, int link) {
    return queues[stream][link];
  }

  /** Draws the link after this one; −1 if the packet leaves. */
  int next(int stream, int link, RandomGenerator random) {
    Choices choices = onward[stream][link];
    if (choices == null) {
      return -1;
    }
    double u = choices.sums[0] >= 1 ? 0 : random.nextDouble();
    for (int i = 0; i < choices.links.length; i++) {
      if (u < choices.sums[i]) {
        return choices.links[i];
      }
    }
    return -1;
  }
}
