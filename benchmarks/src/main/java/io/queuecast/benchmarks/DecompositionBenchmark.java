package io.queuecast.benchmarks;

import io.queuecast.network.Link;
import io.queuecast.network.Method;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.traffic.MarkovArrivals;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** The method auto on a tandem in which every link has bursty cross traffic. */
@State(Scope.Benchmark)
public class DecompositionBenchmark {
  @Param({"20", "200"})
  public int links;

  @Benchmark
  public double tandem() {
    List<String> names = IntStream.range(0, links).mapToObj(Integer::toString).toList();
    MarkovArrivals bursty =
        MarkovArrivals.mmpp(new double[] {0.5, 0.1}, new double[][] {{-0.05, 0.05}, {0.05, -0.05}});
    List<PacketStream> streams =
        new ArrayList<>(List.of(PacketStream.declared("tagged", Route.path(names), 1000, bursty)));
    names.forEach(
        name -> streams.add(PacketStream.declared(name, Route.path(List.of(name)), 1000, bursty)));
    List<Link> all =
        names.stream()
            .map(name -> new Link(name, new Service.Erlang(1, 1), new Buffer.Packets(50)))
            .toList();
    return Method.auto().analyze(new Network(all, streams, List.of())).stream("tagged")
        .meanDelaySeconds();
  }
}
