package io.queuecast.forecast;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.CapturePoint;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.simulation.ReplayedLink;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Traffic that has been through a link, made by sending seeded bursts through one. */
class AfterQueueTest {
  private static final long SECOND = 1_000_000_000;
  private static final int SECONDS = 6;
  private static final Link LINK = new Link("l", new Service.Rate(50e6), new Buffer.Packets(100));

  /** Poisson packets at one load for 0.4 s of each second, and at another for the rest. */
  private static List<Arrival> offered(
      long seed, Link link, double busyLoad, double quietLoad, int smallest) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Arrival> packets = new ArrayList<>();
    double meanService = link.serviceSeconds((smallest + 1500) / 2.0);
    for (double time = 0;
        time < SECONDS;
        time += meanService * random.nextExponential() / (time % 1 < 0.4 ? busyLoad : quietLoad)) {
      packets.add(Arrival.of((long) (time * SECOND), random.nextInt(smallest, 1501)));
    }
    return packets;
  }

  private static List<Arrival> through(Link link, List<Arrival> packets) {
    ReplayedLink queue = new ReplayedLink(link, SECOND);
    List<Arrival> sent = new ArrayList<>();
    for (Arrival packet : packets) {
      double bytes = link.sentBytes(packet.bytes());
      if (queue.admits(packet.timeNanos(), bytes)) {
        sent.add(Arrival.of(packet.timeNanos() + (long) queue.take(bytes), packet.bytes()));
      }
    }
    return sent;
  }

  /** The reason of each link's objective, or "none", for one stream that crosses them all. */
  private static List<String> reasons(List<Arrival> packets, Link... path) {
    List<String> names = Stream.of(path).map(Link::name).toList();
    Network network =
        new Network(
            List.of(path),
            List.of(PacketStream.fitted("s", Route.path(names), 1000)),
            names.stream()
                .map(
                    name ->
                        new Objective(
                            name,
                            Objective.Scope.LINK,
                            name,
                            Criterion.loss(new Period.Interval(SECOND), 0),
                            OptionalDouble.empty()))
                .toList());
    List<Report> reports = new ArrayList<>();
    Timing timing = new Timing(5 * SECOND, SECOND);
    Forecaster forecaster = new Forecaster(network, timing, report -> {}, outcome -> {});
    packets.forEach(packet -> forecaster.offer(0, packet));
    forecaster.skipUntil(Long.MAX_VALUE);
    forecaster.advanceTo((SECONDS - 1) * SECOND);
    Forecaster restored = new Forecaster(network, timing, reports::add, outcome -> {});
    restored.restore(forecaster.save());
    restored.advanceTo(SECONDS * SECOND);
    return reports.get(0).forecasts().stream()
        .map(forecast -> forecast.reason().map(UnresolvedReason::label).orElse("none"))
        .toList();
  }

  private static Link captured(CapturePoint where) {
    return new Link("l", LINK.service(), LINK.buffer(), 0, 0, where, List.of());
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void departuresAreMarkedAndTheirArrivalsAreNot(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int packets = random.nextInt(16, 300);
    Link link =
        new Link(
            "l",
            new Service.Rate(3e6 * Math.pow(60, random.nextDouble())),
            seed % 2 == 0 ? new Buffer.Packets(packets) : new Buffer.Bytes(1500L * packets),
            0,
            seed % 3 == 0 ? 24 : 0,
            CapturePoint.UNKNOWN,
            List.of());
    List<Arrival> offered = offered(seed, link, 1.5, 0.2, random.nextInt(64, 1500));
    assertThat(reasons(offered, link)).containsExactly("none");
    assertThat(reasons(through(link, offered), link)).containsExactly("after_queue");
  }

  @Test
  void stampsInBatchesAndAMissingOverheadDoNotHideIt() {
    Link port =
        new Link(
            "l", new Service.Rate(200e6), LINK.buffer(), 0, 24, CapturePoint.UNKNOWN, List.of());
    List<Arrival> batched =
        through(port, offered(1, port, 1.5, 0.2, 1500)).stream()
            .map(packet -> Arrival.of(packet.timeNanos() / 500_000 * 500_000, packet.bytes()))
            .toList();
    assertThat(reasons(batched, new Link("l", port.service(), port.buffer())))
        .containsExactly("after_queue");
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.02, 0.5, 0.9, 0.97, 0.995})
  void randomTrafficIsNotMarkedAtAnyLoad(double load) {
    Link deep = LINK.withEachQueue(queue -> queue.withBuffer(new Buffer.Packets(5000)));
    assertThat(List.of(LINK, deep))
        .allSatisfy(
            link ->
                assertThat(reasons(offered(1, link, load, load, 1500), link))
                    .containsExactly("none"));
  }

  @Test
  void aLinkFedAtItsOwnRateIsNotMarkedButASlowerOneFurtherOnIs() {
    Link twin = LINK.withName("twin");
    List<Arrival> offered = offered(1, LINK, 1.5, 0.2, 500);
    assertThat(reasons(offered, LINK, twin)).containsExactly("none", "none");
    assertThat(reasons(through(LINK, offered), captured(CapturePoint.BEFORE_QUEUE), twin))
        .containsExactly("none", "none");
    assertThat(
            reasons(
                through(LINK, offered),
                LINK.withName("fast").withService(new Service.Rate(1e9)),
                LINK))
        .containsExactly("none", "after_queue");
  }

  @Test
  void theSettingOverrulesEitherWay() {
    assertThat(reasons(offered(1, LINK, 0.1, 0.1, 500), captured(CapturePoint.AFTER_QUEUE)))
        .containsExactly("after_queue");
  }
}
