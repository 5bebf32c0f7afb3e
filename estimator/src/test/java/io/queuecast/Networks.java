package io.queuecast;

import io.queuecast.horizon.Criterion;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.TrafficModel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Builds networks for tests, and the papers' set-ups. Mean service is 1 s unless said otherwise.
 */
public final class Networks {
  public static final Buffer UNLIMITED = new Buffer.Unlimited();

  private final List<Link> links = new ArrayList<>();
  private final List<PacketStream> streams = new ArrayList<>();
  private final List<Objective> objectives = new ArrayList<>();

  public Networks link(String name, Service service, Buffer buffer) {
    links.add(new Link(name, service, buffer));
    return this;
  }

  public Networks stream(String name, TrafficModel model, String... path) {
    return stream(PacketStream.declared(name, Route.path(List.of(path)), 1000, model));
  }

  public Networks stream(String name, TrafficModel model, Route route) {
    return stream(PacketStream.declared(name, route, 1000, model));
  }

  public Networks stream(PacketStream stream) {
    streams.add(stream);
    return this;
  }

  /** An objective on the link or else the stream of that name. */
  public Networks objective(String subject, Criterion criterion) {
    Objective.Scope scope =
        links.stream().anyMatch(link -> link.name().equals(subject))
            ? Objective.Scope.LINK
            : Objective.Scope.STREAM;
    objectives.add(
        new Objective("o" + objectives.size(), scope, subject, criterion, OptionalDouble.empty()));
    return this;
  }

  public Network build() {
    return new Network(links, streams, objectives);
  }

  /** D, Exp or E4. */
  public static Service service(String code) {
    return code.equals("D")
        ? new Service.Deterministic(1)
        : new Service.Erlang(code.equals("Exp") ? 1 : Integer.parseInt(code.substring(1)), 1);
  }

  /** In Ferng and Chang's order. */
  public static MarkovArrivals mmpp(double leave1, double leave2, double rate1, double rate2) {
    return MarkovArrivals.mmpp(
        new double[] {rate1, rate2}, new double[][] {{-leave1, leave1}, {leave2, -leave2}});
  }

  /** Links 1, 2 ... with unlimited buffers, each with cross traffic that leaves after it. */
  public static Networks crossed(String servers, IntFunction<TrafficModel> cross) {
    Networks network = new Networks();
    String[] codes = servers.split(" ");
    for (int i = 1; i <= codes.length; i++) {
      network.link("" + i, service(codes[i - 1]), UNLIMITED).stream(
          "cross" + i, cross.apply(i), "" + i);
    }
    return network;
  }

  public static String[] upTo(int links) {
    return IntStream.rangeClosed(1, links).mapToObj(Integer::toString).toArray(String[]::new);
  }

  /** Ferng and Chang's Tables 4-6. */
  public static Network ferngChangTandem(String server, int links, double crossLoad) {
    return crossed(
            String.join(" ", Collections.nCopies(links, server)),
            i -> mmpp(0.1, 0.1, 4 * crossLoad / 3, 2 * crossLoad / 3))
        .stream("tagged", mmpp(0.01, 0.01, 0.12, 0.04), upTo(links))
        .build();
  }

  /** Four tandems, numbered from 0, on which Ferng and Chang's method is far off. */
  public static Network hardTandem(int number) {
    List<TrafficModel> tagged =
        List.of(
            mmpp(0.01, 0.01, 0.9, 0.5),
            mmpp(0.01, 0.01, 0.75, 0.25),
            mmpp(0.01, 0.04, 0.1, 1.5),
            mmpp(0.01, 0.01, 0.6, 0));
    List<TrafficModel> cross =
        List.of(
            MarkovArrivals.poisson(0.001),
            mmpp(0.1, 0.1, 0.2 / 3, 0.1 / 3),
            mmpp(0.1, 0.1, 0.8 / 3, 0.4 / 3),
            mmpp(0.1, 0.1, 2 / 3.0, 1 / 3.0));
    return crossed(number == 3 ? "Exp Exp" : "D D", i -> cross.get(number)).stream(
            "tagged", tagged.get(number), "1", "2")
        .build();
  }

  /** Ferng and Peng's mesh, with the servers of SN, I01, I02, I11, I12 and DN. */
  public static Network ferngPengMesh(String servers) {
    List<String> names = List.of("SN", "I01", "I02", "I11", "I12", "DN");
    int[][] places = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {0, 3}};
    Networks network = new Networks();
    for (int i = 0; i < names.size(); i++) {
      double rate = places[i][0] * 0.0027 + places[i][1] * 0.005;
      double leave = places[i][0] * 0.254 + places[i][1] * 0.310 + 0.5;
      network.link(names.get(i), service(servers.split(" ")[i]), new Buffer.Packets(10)).stream(
          "cross" + i, mmpp(leave, leave, (rate + 2) / 3, (rate + 1) / 3), names.get(i));
    }
    Route route =
        new Route(
            "SN",
            Map.of(
                "SN",
                Map.of("I01", 0.22, "I11", 0.78),
                "I01",
                Map.of("I02", 0.68, "I12", 0.32),
                "I11",
                Map.of("I02", 0.14, "I12", 0.86),
                "I02",
                Map.of("DN", 1.0),
                "I12",
                Map.of("DN", 1.0)));
    return network.stream("tagged", mmpp(0.120, 0.157, 0.070, 0.025), route).build();
  }

  /** Park, Perros and Yamashita's ten-node tandem, example 1 or 2. */
  public static Network parkTandem(int example) {
    Networks network = new Networks();
    for (int i = 1; i <= 10; i++) {
      network.link("" + i, new Service.Geometric(1, i % 2 == 1 ? 0.2 : 0.1), new Buffer.Packets(8));
    }
    return network.stream(
            "tagged",
            example == 1
                ? MarkovArrivals.mmbp(1, 0.9993135, 0.9987141, 0.7585780, 0.01563149)
                : MarkovArrivals.mmbp(1, 0.9996268, 0.9962970, 0.5503012, 0.0009596972),
            upTo(10))
        .build();
  }

  /** A MAP from "row; row" texts, its rates multiplied. */
  public static MarkovArrivals map(double speed, String d0, String d1) {
    Function<String, double[][]> read =
        text ->
            Stream.of(text.split("; "))
                .map(
                    row ->
                        Stream.of(row.split(" "))
                            .mapToDouble(x -> speed * Double.parseDouble(x))
                            .toArray())
                .toArray(double[][]::new);
    return MarkovArrivals.map(read.apply(d0), read.apply(d1));
  }

  private Networks mapLink(String name, MarkovArrivals service) {
    return link(name, new Service.Markovian(service), UNLIMITED);
  }

  /** Horváth, Horváth and Telek's Example 1, case a, b or c. */
  public static Network horvathTandem(String variant, double meanAtB, double feedback) {
    MarkovArrivals arrivals =
        variant.equals("a")
            ? map(1, "-6.9375 0.9375; 0.0625 -0.1958", "6 0; 0 0.1333")
            : map(
                1,
                "-0.542409519 0.0037279 0; 0.004349217 -0.02298872 0.000621317; 0 0.001242633"
                    + " -2.269670072",
                "0.020503453 0 0.518178166; 0 0.017396869 0.000621317; 2.259107688 0.004970534"
                    + " 0.004349217");
    Service atA =
        variant.equals("a")
            ? service("Exp")
            : new Service.Markovian(
                map(
                    1,
                    "-10 0; 0 -0.52632",
                    variant.equals("b") ? "5 5; 0.26316 0.26316" : "0 10; 0.52632 0"));
    return new Networks()
        .link("A", atA, UNLIMITED).link("B", new Service.Erlang(2, meanAtB), UNLIMITED).stream(
                "s",
                arrivals,
                new Route("A", Map.of("A", Map.of("B", 1.0), "B", Map.of("A", feedback))))
            .build();
  }

  private static Networks horvathNodes(double a, double b, double c) {
    return new Networks()
        .mapLink("A", map(a, "-30 12; 0 -9", "15 3; 2 7"))
        .mapLink("B", map(b, "-80 40; 6 -20", "20 20; 7 7"))
        .mapLink("C", map(c, "-100 10; 1 -16", "80 10; 1 14"));
  }

  private static MarkovArrivals horvathSource(double speed) {
    return map(speed, "-25 3 10; 1 -6 0; 0 4 -10", "10 0 2; 2 3 0; 5 0 1");
  }

  /** Their Example 2; with feedback, A and C are twice as fast. */
  public static Network horvathMerge(double toA, double toB) {
    Map<String, Map<String, Double>> next =
        Map.of("A", Map.of("C", 1.0), "B", Map.of("C", 1.0), "C", Map.of("A", toA, "B", toB));
    return horvathNodes(toA > 0 ? 2 : 1, 1, toA > 0 ? 2 : 1).stream(
            "a", horvathSource(1), new Route("A", next))
        .stream("b", map(1, "-60 10; 1 -5", "50 0; 0 4"), new Route("B", next))
        .build();
  }

  /** Their Example 3; with feedback, B, C and D are faster. */
  public static Network horvathSplit(double toD) {
    double faster = toD > 0 ? 2 : 1;
    return horvathNodes(1, toD > 0 ? 1.5 : 1, faster)
        .mapLink("D", map(faster, "-62.5 25; 0 -17.5", "25 12.5; 10 7.5"))
        .stream(
            "s",
            horvathSource(2.5),
            new Route(
                "D",
                Map.of(
                    "D",
                    Map.of("A", 0.3, "B", 0.7),
                    "A",
                    Map.of("C", 1.0),
                    "B",
                    Map.of("C", 1.0),
                    "C",
                    Map.of("D", toD))))
        .build();
  }
}
