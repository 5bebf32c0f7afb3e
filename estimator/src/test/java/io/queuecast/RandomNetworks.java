package io.queuecast;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Seeded networks of links with a rate, and of two-phase MMPP streams of 200, 600 or 1500 bytes.
 */
public final class RandomNetworks {
  private static final Period SECOND = new Period.Interval(1_000_000_000);
  private final SplittableRandom random;

  private RandomNetworks(long seed) {
    random = new SplittableRandom(seed);
  }

  /** 3 to 6 links at 35 to 70% load, and 2 to 5 streams with a loss objective each. */
  public static Network mixedSizes(long seed) {
    return new RandomNetworks(seed).mixedSizes();
  }

  /**
   * So many links in a row, each with the same 2 to 4 queues, at 50 to 90% load. Each queue has a
   * loss and a delay objective on the last.
   */
  public static Network queues(long seed, int links) {
    return new RandomNetworks(seed).queues(links);
  }

  private Network mixedSizes() {
    int count = random.nextInt(3, 7);
    int streamCount = random.nextInt(2, 6);
    List<PacketStream> streams = new ArrayList<>();
    List<Objective> objectives = new ArrayList<>();
    for (int s = 0; s < streamCount; s++) {
      int own = s;
      // Every link has a stream.
      List<String> path =
          IntStream.range(0, count)
              .filter(l -> l % streamCount == own % count || random.nextDouble() < 0.4)
              .mapToObj(l -> "l" + l)
              .toList();
      streams.add(stream("s" + s, path));
      objectives.add(
          new Objective(
              "s" + s,
              Objective.Scope.STREAM,
              "s" + s,
              Criterion.loss(SECOND, 0.01),
              OptionalDouble.empty()));
    }
    List<Link> links =
        IntStream.range(0, count)
            .mapToObj(
                l ->
                    new Link(
                        "l" + l, rate(streams, "l" + l, random.nextDouble(0.35, 0.7)), buffer()))
            .toList();
    return new Network(links, streams, objectives);
  }

  private Network queues(int count) {
    List<String> path = IntStream.range(0, count).mapToObj(l -> "l" + l).toList();
    List<Link.Queue> queues = new ArrayList<>();
    List<PacketStream> streams = new ArrayList<>();
    int priority = 0;
    for (int q = 0, last = random.nextInt(1, 4); q <= last; q++) {
      priority += random.nextInt(2);
      queues.add(new Link.Queue("q" + q, priority, random.nextInt(1, 5), buffer()));
      streams.add(stream("s" + q, path).withQueue(Optional.of("q" + q)));
    }
    for (String link : path.subList(1, count)) {
      streams.add(
          stream("cross-" + link, List.of(link))
              .withQueue(Optional.of("q" + random.nextInt(queues.size()))));
    }
    List<Link> links =
        path.stream()
            .map(
                name ->
                    Link.withQueues(name, rate(streams, name, random.nextDouble(0.5, 0.9)), queues))
            .toList();
    Link last = links.get(count - 1);
    List<Objective> objectives = new ArrayList<>();
    for (Link.Queue queue : queues) {
      Criterion late =
          Criterion.loss(SECOND, 0.05)
              .withDelay(random.nextDouble(8, 60) * last.serviceSeconds(1000));
      Map.of(" loss", Criterion.loss(SECOND, 0.01), " delay", late)
          .forEach(
              (kind, criterion) ->
                  objectives.add(
                      new Objective(
                          queue.name() + kind,
                          Objective.Scope.LINK,
                          last.name(),
                          criterion,
                          OptionalDouble.empty(),
                          Optional.of(queue.name()))));
    }
    objectives.sort(Comparator.comparing(Objective::name));
    return new Network(links, streams, objectives);
  }

  /**
   * Its bursts last 20 to 300 ms, take a tenth to half of the time, and are 1.5 to 10 times as fast
   * as the rest.
   */
  private PacketStream stream(String name, List<String> path) {
    double leave = 1 / between(0.02, 0.3);
    double busy = random.nextDouble(0.1, 0.5);
    double ratio = between(1.5, 10);
    double quiet = between(150, 900) / (1 - busy + busy * ratio);
    return PacketStream.declared(
        name,
        Route.path(path),
        List.of(200, 600, 1500).get(random.nextInt(3)),
        Networks.mmpp(leave, leave * busy / (1 - busy), ratio * quiet, quiet));
  }

  private Buffer buffer() {
    return random.nextBoolean()
        ? new Buffer.Packets((int) between(15, 100))
        : new Buffer.Bytes((long) between(12_000, 100_000));
  }

  private static Service rate(List<PacketStream> streams, String link, double load) {
    return new Service.Rate(
        streams.stream()
                .filter(s -> s.route().links().contains(link))
                .mapToDouble(s -> 8 * s.packetBytes() * s.requireModel().rate())
                .sum()
            / load);
  }

  private double between(double low, double high) {
    return low * Math.pow(high / low, random.nextDouble());
  }
}
