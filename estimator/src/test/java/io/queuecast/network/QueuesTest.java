package io.queuecast.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.Networks;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.simulation.Estimate;
import io.queuecast.simulation.Simulation;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.TrafficModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Links with several queues, against closed forms and simulation. */
class QueuesTest {
  private static final Service RATE = new Service.Rate(8e6);

  private static PacketStream stream(int queue, double bytes, TrafficModel model) {
    return PacketStream.declared("s" + queue, Route.path(List.of("l")), bytes, model)
        .withQueue(Optional.of("q" + queue));
  }

  private static Link.Queue queue(int index, int priority, double weight, Buffer buffer) {
    return new Link.Queue("q" + index, priority, weight, buffer);
  }

  private static Link twoPriorities(Buffer higher, Buffer lower) {
    return Link.withQueues("l", RATE, List.of(queue(0, 0, 1, higher), queue(1, 1, 1, lower)));
  }

  /** Two to four Poisson streams of unlike sizes, in unlimited queues. */
  private static Network poisson(int seed, IntUnaryOperator priority) {
    SplittableRandom random = new SplittableRandom(seed);
    Service service =
        List.of(
                RATE,
                new Service.Erlang(1, 1e-3),
                RATE,
                new Service.Erlang(3, 2e-3),
                new Service.Deterministic(1e-4))
            .get(seed % 5);
    int count = random.nextInt(2, 5);
    double load = random.nextDouble(0.3, 0.85);
    List<Link.Queue> queues = new ArrayList<>();
    List<PacketStream> streams = new ArrayList<>();
    for (int q = 0; q < count; q++) {
      double bytes = random.nextInt(64, 1500);
      queues.add(queue(q, priority.applyAsInt(q), random.nextInt(1, 5), Networks.UNLIMITED));
      streams.add(
          stream(
              q,
              bytes,
              MarkovArrivals.poisson(
                  random.nextDouble(0.6, 1) * load / count / service.meanSeconds(bytes))));
    }
    return new Network(List.of(Link.withQueues("l", service, queues)), streams, List.of());
  }

  private static double seconds(Network network, PacketStream stream) {
    return network.link("l").serviceSeconds(stream.packetBytes());
  }

  private static double load(Network network, PacketStream stream) {
    return stream.requireModel().rate() * seconds(network, stream);
  }

  /** The mean rest of the service that an arrival finds. */
  private static double residual(Network network) {
    return network.streams().stream()
        .mapToDouble(
            s ->
                load(network, s)
                    * seconds(network, s)
                    * (1 + network.link("l").service().variability())
                    / 2)
        .sum();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7})
  void meanWaitsAreCobhams(int seed) {
    Network network = poisson(seed, queue -> queue);
    Analysis analysis = Method.auto().analyze(network);
    Simulation simulation = new Simulation(network, seed, 400_000);
    double above = 0;
    for (PacketStream stream : network.streams()) {
      double due =
          residual(network) / (1 - above) / (1 - above - load(network, stream))
              + seconds(network, stream);
      above += load(network, stream);
      Estimate seen = simulation.stream(stream.name()).meanDelaySeconds();

      assertThat(analysis.stream(stream.name()).meanDelaySeconds())
          .isCloseTo(due, within(1e-6 * due));
      // Of so many 95% intervals some miss, so each gets the width of a 99.9% one.
      assertThat(seen.value()).isCloseTo(due, within(2.1 * seen.halfWidth()));
    }
    assertThat(analysis.link("l").utilization()).isCloseTo(above, within(1e-9));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2, 5, 6})
  void workIsConservedWhateverTheWeights(int seed) {
    Network network = poisson(seed, queue -> queue / 3);
    double load = network.streams().stream().mapToDouble(s -> load(network, s)).sum();
    double due = load * residual(network) / (1 - load);
    Analysis analysis = Method.auto().analyze(network);
    Simulation simulation = new Simulation(network, seed, 1_000_000);
    ToDoubleFunction<ToDoubleFunction<String>> waitingWork =
        delay ->
            network.streams().stream()
                .mapToDouble(
                    s -> load(network, s) * (delay.applyAsDouble(s.name()) - seconds(network, s)))
                .sum();

    assertThat(waitingWork.applyAsDouble(s -> analysis.stream(s).meanDelaySeconds()))
        .isCloseTo(due, within(1e-6 * due));
    assertThat(waitingWork.applyAsDouble(s -> simulation.stream(s).meanDelaySeconds().value()))
        .isCloseTo(due, withinPercentage(4));
  }

  @Test
  void saturatedQueuesShareWhatIsLeftByTheirWeightsInBytes() {
    Buffer buffer = new Buffer.Packets(50);
    Network network =
        new Network(
            List.of(
                Link.withQueues(
                    "l",
                    RATE,
                    List.of(
                        queue(0, 0, 1, buffer),
                        queue(1, 1, 5, buffer),
                        queue(2, 1, 2, buffer),
                        queue(3, 1, 1, buffer)))),
            List.of(
                stream(0, 200, MarkovArrivals.poisson(1000)),
                stream(1, 1500, MarkovArrivals.poisson(700)),
                stream(2, 100, MarkovArrivals.poisson(5000)),
                stream(3, 600, MarkovArrivals.poisson(900))),
            List.of());
    Analysis analysis = Method.auto().analyze(network);
    Simulation simulation = new Simulation(network, 1, 500_000);

    Map.of("q0", 0.2, "q1", 0.5, "q2", 0.2, "q3", 0.1)
        .forEach(
            (queue, share) -> {
              assertThat(analysis.link("l", queue).utilization())
                  .as(queue)
                  .isCloseTo(share, withinPercentage(1));
              assertThat(simulation.utilization("l", queue).value())
                  .as(queue)
                  .isCloseTo(share, withinPercentage(1));
            });
  }

  @Test
  void aLowerQueueFeelsTheBurstsAboveItWhereTheirMeanRateWouldNot() {
    Buffer buffer = new Buffer.Packets(40);
    MarkovArrivals bursts = Networks.mmpp(8, 2, 900, 100);
    Criterion criterion = Criterion.loss(new Period.Interval(1_000_000_000), 0.01);
    PacketStream bulk = stream(1, 1000, MarkovArrivals.poisson(400));
    Network network =
        new Network(
            List.of(twoPriorities(buffer, buffer)),
            List.of(stream(0, 1000, bursts), bulk),
            List.of(
                new Objective(
                    "bulk",
                    Objective.Scope.LINK,
                    "l",
                    criterion,
                    OptionalDouble.empty(),
                    Optional.of("q1")),
                new Objective("all", Objective.Scope.LINK, "l", criterion, OptionalDouble.empty()),
                new Objective(
                    "blocks",
                    Objective.Scope.STREAM,
                    "s1",
                    Criterion.loss(new Period.Block(200), 0.02),
                    OptionalDouble.empty())));
    Network baseline =
        new Network(
            List.of(new Link("l", new Service.Rate(8e6 - 8000 * bursts.rate()), buffer)),
            List.of(bulk),
            List.of());
    Map<String, Double> simulated = Comparison.simulated(network, 3_000_000);

    assertThat(Method.auto().analyze(baseline).link("l").lossRatio())
        .isLessThan(simulated.get("loss l q1") / 1000);
    assertThat(Comparison.ratios(Comparison.computed(network), simulated))
        .containsOnlyKeys("delay", "level", "loss")
        .allSatisfy(
            (kind, ratios) ->
                assertThat(ratios)
                    .allSatisfy(ratio -> assertThat(ratio).as(kind).isBetween(0.8, 1.25)));
  }

  /** Only the longest busy periods of the higher queue overflow the lower. */
  @Test
  void aLowerQueueWaitsForTheWholeBacklogAboveIt() {
    Network network =
        new Network(
            List.of(twoPriorities(new Buffer.Packets(60), new Buffer.Packets(50))),
            List.of(
                stream(0, 1000, Networks.mmpp(25, 6, 2000, 250)),
                stream(1, 200, MarkovArrivals.poisson(250))),
            List.of());

    assertThat(
            Comparison.computed(network).get("loss l q1")
                / Comparison.simulated(network, 3_000_000).get("loss l q1"))
        .isBetween(0.8, 1.25);
  }

  @Test
  void aStarvedQueueViolatesAlthoughItsPacketsNeverLeave() {
    Objective late =
        new Objective(
            "late",
            Objective.Scope.STREAM,
            "s1",
            Criterion.loss(new Period.Interval(1_000_000_000), 0.5).withDelay(0.1),
            OptionalDouble.empty());
    Network network =
        new Network(
            List.of(twoPriorities(new Buffer.Packets(200), new Buffer.Packets(100_000))),
            List.of(
                stream(0, 1000, MarkovArrivals.poisson(2000)),
                stream(1, 1000, MarkovArrivals.poisson(50))),
            List.of(late));
    Simulation.Violations seen = new Simulation(network, 1, 400_000).violations(late);

    assertThat(seen.periods()).isGreaterThan(100);
    assertThat(seen.level().value()).isEqualTo(1);
    assertThat(Method.auto().analyze(network).objective(late, Map.of()).violation().level())
        .isCloseTo(1, within(1e-3));
  }

  @Test
  void anUnlimitedQueueThatIsLeftTooLittleIsNamed() {
    Network network =
        new Network(
            List.of(
                Link.withQueues(
                    "l",
                    RATE,
                    List.of(
                        queue(0, 0, 1, Networks.UNLIMITED), queue(1, 1, 1, Networks.UNLIMITED)))),
            List.of(
                stream(0, 1000, MarkovArrivals.poisson(700)),
                stream(1, 1000, MarkovArrivals.poisson(400))),
            List.of());

    assertThatThrownBy(() -> Method.auto().analyze(network))
        .isInstanceOf(UnstableException.class)
        .hasMessageContaining("l (queue q1)");
    assertThatThrownBy(() -> new Simulation(network, 1, 100_000))
        .isInstanceOf(UnstableException.class)
        .hasMessageContaining("l (queue q1)");
  }

  @Test
  void thePapersMethodsRefuseByName() {
    for (Method method :
        List.of(
            Method.ferngChang(1),
            Method.ferngPeng(),
            Method.park(),
            Method.jointMoments(2),
            Method.etaqa(5))) {
      assertThatThrownBy(() -> method.analyze(poisson(1, queue -> queue)))
          .hasMessageContainingAll(method.name(), "link l has several queues");
    }
  }
}
