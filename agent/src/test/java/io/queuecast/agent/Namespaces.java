package io.queuecast.agent;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * Three network namespaces of a test's own: a sender, a router and a receiver. The router's way
 * out, {@code out}, is the queue under test. Closing ends the processes started here, and removes
 * them.
 */
final class Namespaces implements AutoCloseable {
  static final String RECEIVER_ADDRESS = "198.18.2.2";

  private static final AtomicInteger MADE = new AtomicInteger();

  private final String prefix = "qc" + ProcessHandle.current().pid() + "n" + MADE.incrementAndGet();
  final String sender = prefix + "s";
  final String router = prefix + "r";
  final String receiver = prefix + "d";
  private final List<Process> started = new ArrayList<>();
  private final Path folder;

  Namespaces(Path folder) throws Exception {
    this.folder = folder;
    Outside.root();
    Stream.of("ip", "tc", "tcpdump").forEach(Outside::program);
    for (String host : List.of(sender, router, receiver)) {
      assertThat(Cli.exec(new ProcessBuilder("ip", "netns", "add", host), "").status()).isZero();
      run(host, "ip link set lo up; echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6 || true");
    }
    // Its bucket holds one packet, so tbf splits every merged frame, and counts drops in packets.
    run(
        router,
        """
        ip link add name in type veth peer name eth netns %s
        ip link add name out type veth peer name eth netns %s
        ip addr add 198.18.1.1/24 dev in; ip link set dev in up
        ip addr add 198.18.2.1/24 dev out; ip link set dev out up
        echo 1 >/proc/sys/net/ipv4/ip_forward
        tc qdisc add dev out root handle 1: tbf rate 10mbit burst 2000 limit 60000
        """
            .formatted(sender, receiver));
    run(
        sender,
        "ip addr add 198.18.1.2/24 dev eth; ip link set eth up; ip route add 198.18.2.0/24 via"
            + " 198.18.1.1 congctl reno");
    run(
        receiver,
        "ip addr add 198.18.2.2/24 dev eth; ip link set eth up; ip route add 198.18.1.0/24 via"
            + " 198.18.2.1");
  }

  /** Runs a script that must succeed, and returns its output. */
  String run(String host, String script) throws Exception {
    Cli result = Cli.exec(inside(host, List.of("sh", "-ec", script)), "");
    assertThat(result.status()).as(script + ": " + result.out()).isZero();
    return result.out();
  }

  static ProcessBuilder inside(String host, List<String> command) {
    return new ProcessBuilder(
        Stream.concat(Stream.of("ip", "netns", "exec", host), command.stream()).toList());
  }

  /** Starts a pipeline. Its errors go to NAME.log in the folder, and its output to NAME.out. */
  List<Process> start(String host, String name, List<List<String>> commands) throws IOException {
    List<ProcessBuilder> builders =
        commands.stream()
            .map(
                command ->
                    inside(host, command)
                        .redirectError(
                            ProcessBuilder.Redirect.appendTo(
                                folder.resolve(name + ".log").toFile())))
            .toList();
    builders.get(builders.size() - 1).redirectOutput(folder.resolve(name + ".out").toFile());
    List<Process> processes = ProcessBuilder.startPipeline(builders);
    started.addAll(processes);
    return processes;
  }

  void awaitLog(String name, String text) {
    Web.eventually(() -> assertThat(folder.resolve(name + ".log")).content().contains(text));
  }

  /** Starts one of {@link TcpTraffic}'s ends. */
  Process traffic(String host, String... args) throws IOException {
    Stream<String> java =
        Stream.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            Outside.ROOT.resolve("agent/target/test-classes").toString(),
            TcpTraffic.class.getName());
    return start(host, args[0], List.of(Stream.concat(java, Stream.of(args)).toList())).get(0);
  }

  /** The statistics of the router's root qdisc. */
  JsonNode queue() throws Exception {
    return new ObjectMapper().readTree(run(router, "tc -s -json qdisc show dev out root")).get(0);
  }

  @Override
  public void close() throws IOException, InterruptedException {
    for (Process process : started) {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().waitFor();
    }
    for (String host : List.of(sender, router, receiver)) {
      Cli.exec(new ProcessBuilder("ip", "netns", "del", host), "");
    }
  }
}
