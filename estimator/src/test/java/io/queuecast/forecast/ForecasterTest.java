package io.queuecast.forecast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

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
import java.util.Collections;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ForecasterTest {
  private static final long SECOND = 1_000_000_000;
  private static final Timing TIMING = new Timing(20 * SECOND, SECOND);

  private record Packet(int stream, Arrival arrival) {}

  private final List<Report> reports = new ArrayList<>();
  private final List<Outcome> outcomes = new ArrayList<>();

  private static Network network(Buffer buffer) {
    Period second = new Period.Interval(SECOND);
    return new Network(
        List.of(new Link("l", new Service.Rate(4e6), buffer)),
        Stream.of("steady", "bursty")
            .map(name -> PacketStream.fitted(name, Route.path(List.of("l")), 1000))
            .toList(),
        List.of(
            new Objective(
                "link",
                Objective.Scope.LINK,
                "l",
                Criterion.loss(second, 0.01),
                OptionalDouble.empty()),
            new Objective(
                "stream",
                Objective.Scope.STREAM,
                "steady",
                Criterion.loss(second, 0.01),
                OptionalDouble.empty()),
            new Objective(
                "block",
                Objective.Scope.LINK,
                "l",
                Criterion.loss(new Period.Block(200), 0.02),
                OptionalDouble.empty())));
  }

  /** A Poisson stream and an interrupted Poisson stream of mixed sizes, on a clock of 0.1 ms. */
  private static List<Packet> traffic(long seed, double from, double to) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Packet> packets = new ArrayList<>();
    boolean on = false;
    for (double t = from; t < to; t += random.nextExponential() / 1000) {
      double u = random.nextDouble() * 1000;
      long nanos = (long) (t * 1e4) * 100_000;
      if (u < 150) {
        packets.add(new Packet(0, Arrival.of(nanos, 0)));
      } else if (u < 750 && on) {
        packets.add(new Packet(1, Arrival.of(nanos, random.nextInt(200, 1501))));
      } else if (u > (on ? 994 : 999)) {
        on = !on;
      }
    }
    return packets;
  }

  private Forecaster forecaster(Buffer buffer) {
    return new Forecaster(network(buffer), TIMING, reports::add, outcomes::add);
  }

  private List<Report> run(Buffer buffer, List<Packet> packets, long until) {
    reports.clear();
    Forecaster forecaster = forecaster(buffer);
    packets.forEach(packet -> assertThat(forecaster.offer(packet.stream, packet.arrival)).isTrue());
    forecaster.advanceTo(until);
    return List.copyOf(reports);
  }

  private List<ForecastState> states() {
    return reports.stream().map(report -> report.forecasts().get(0).state()).toList();
  }

  static List<Buffer> buffers() {
    return List.of(new Buffer.Packets(40), new Buffer.Bytes(36_000));
  }

  @ParameterizedTest
  @MethodSource("buffers")
  void isCalibratedForLinksStreamsAndBlocks(Buffer buffer) {
    run(buffer, traffic(1, 0, 300), 300 * SECOND);
    for (String name : List.of("link", "stream", "block")) {
      Scorecard score = new Scorecard();
      outcomes.stream().filter(o -> o.objective().name().equals(name)).forEach(score::add);
      assertThat(score.violations()).isGreaterThan(40);
      assertThat(score.ratio().orElseThrow()).as(name).isBetween(0.7, 1.4);
    }
  }

  @Test
  void changingTheFutureChangesNoForecastUpToThen() {
    List<Packet> past = traffic(1, 0, 30);
    List<List<Report>> runs = new ArrayList<>();
    for (long seed : new long[] {2, 3}) {
      List<Packet> packets = new ArrayList<>(past);
      packets.addAll(traffic(seed, 30, 35));
      runs.add(run(new Buffer.Packets(40), packets, 35 * SECOND));
    }
    assertThat(runs.get(0).get(29).timeNanos()).isEqualTo(30 * SECOND);
    assertThat(forecasts(runs.get(0).subList(0, 30)))
        .isEqualTo(forecasts(runs.get(1).subList(0, 30)));
    assertThat(runs.get(0).get(30).forecasts()).isNotEqualTo(runs.get(1).get(30).forecasts());
  }

  @Test
  void theOrderOfOfferingDoesNotMatterEvenWithTies() {
    List<Packet> packets = traffic(1, 0, 25);
    List<Report> inOrder = run(new Buffer.Bytes(20_000), packets, 25 * SECOND);
    Collections.shuffle(packets, new Random(4));
    assertThat(forecasts(run(new Buffer.Bytes(20_000), packets, 25 * SECOND)))
        .isEqualTo(forecasts(inOrder))
        .hasSize(25);
  }

  private static List<List<Forecast>> forecasts(List<Report> all) {
    return all.stream().map(Report::forecasts).toList();
  }

  @Test
  void thereIsNoProbabilityWithoutData() {
    List<Packet> packets = traffic(1, 0, 25);
    packets.addAll(traffic(2, 1e9, 1e9 + 3));
    run(new Buffer.Packets(40), packets, (1_000_000_003L) * SECOND);
    assertThat(states().subList(0, 19)).containsOnly(ForecastState.WARMING_UP);
    assertThat(states().subList(19, 40)).containsOnly(ForecastState.READY);
    assertThat(states().subList(44, states().size()))
        .as("a gap of years is skipped, and the window starts again")
        .containsExactly(
            ForecastState.INSUFFICIENT_DATA,
            ForecastState.WARMING_UP,
            ForecastState.WARMING_UP,
            ForecastState.WARMING_UP);
    assertThat(reports.stream().flatMap(report -> report.forecasts().stream()))
        .allMatch(
            forecast ->
                forecast.prediction().isPresent() == (forecast.state() == ForecastState.READY));
  }

  @Test
  void anArrivalInAStepThatHasEndedIsLate() {
    Forecaster forecaster = forecaster(new Buffer.Packets(40));
    forecaster.offer(0, Arrival.of(0, 0));
    forecaster.advanceTo(SECOND + 5);
    assertThat(forecaster.offer(0, Arrival.of(SECOND - 1, 0))).isFalse();
    assertThat(forecaster.offer(0, Arrival.of(SECOND, 0))).isTrue();
  }

  private static List<Packet> sampled(List<Packet> packets, int oneIn, long tickNanos) {
    SplittableRandom random = new SplittableRandom(2);
    return packets.stream()
        .filter(any -> random.nextInt(oneIn) == 0)
        .map(
            p ->
                new Packet(
                    p.stream,
                    new Arrival(
                        p.arrival.timeNanos() / tickNanos * tickNanos,
                        1,
                        p.arrival.bytes(),
                        0,
                        oneIn)))
        .toList();
  }

  @Test
  void samplesAreScaledBackAndForecastButNotScored() {
    List<Packet> all = traffic(1, 0, 200);
    run(new Buffer.Packets(60), all, 200 * SECOND);
    double truth =
        outcomes.stream()
            .filter(o -> o.objective().name().equals("link"))
            .mapToInt(o -> o.violated() ? 1 : 0)
            .average()
            .orElseThrow();
    double rate = reports.get(199).links().get(0).packetsPerSecond();
    outcomes.clear();

    Report last = run(new Buffer.Packets(60), sampled(all, 4, 1), 200 * SECOND).get(199);
    assertThat(last.links().get(0).packetsPerSecond()).isCloseTo(rate, withinPercentage(10));
    assertThat(last.resolutions().get("steady"))
        .as("8 samples of 4 packets of 2 ms")
        .isCloseTo(0.064, withinPercentage(3));
    assertThat(last.forecasts().get(0).history().periods()).isZero();
    assertThat(outcomes).isNotEmpty().noneMatch(Outcome::replayed);
    assertThat(
            reports.stream()
                .flatMap(r -> r.forecasts().get(0).prediction().stream())
                .mapToDouble(Prediction::probability)
                .average()
                .orElseThrow())
        .isBetween(truth / 2, truth * 2);
  }

  @ParameterizedTest
  @CsvSource({"20, 1", "4, 100000000", "1, 1000000000"})
  void sparseSamplesSharedTimestampsAndWholeSecondsAreUnresolved(int oneIn, long tickNanos) {
    run(new Buffer.Packets(60), sampled(traffic(1, 0, 25), oneIn, tickNanos), 25 * SECOND);
    assertThat(states()).hasSize(25).containsOnly(ForecastState.UNRESOLVED);
    assertThat(outcomes).noneMatch(Outcome::replayed);
  }

  @Test
  void flowRecordsAreNeitherForecastNorScored() {
    List<Packet> packets = traffic(1, 0, 25);
    packets.add(new Packet(0, new Arrival(22 * SECOND, 100, 100_000, SECOND, 1)));
    run(new Buffer.Packets(40), packets, 25 * SECOND);
    assertThat(states().subList(21, 24))
        .containsExactly(ForecastState.READY, ForecastState.UNRESOLVED, ForecastState.UNRESOLVED);
    assertThat(outcomes)
        .noneMatch(outcome -> outcome.startNanos() >= 22 * SECOND && outcome.replayed());
  }
}
