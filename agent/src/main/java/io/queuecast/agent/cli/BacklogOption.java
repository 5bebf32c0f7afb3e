package io.queuecast.agent.cli;

import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Texts;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The {@code --backlog} option of the commands that solve a file. */
final class BacklogOption {
  @Option(
      names = "--backlog",
      paramLabel = "LINK=N",
      description = "Start the objectives with N packets in that link (default: the long run).")
  private Map<String, Integer> packets = new LinkedHashMap<>();

  Map<String, Integer> checked(Network network) {
    List<String> names = network.links().stream().map(Link::name).toList();
    packets.forEach(
        (name, count) -> {
          if (!names.contains(name)) {
            throw new BadInputException(
                "--backlog: unknown link " + Texts.quote(name) + "; " + Texts.choices(name, names));
          }
          double capacity = Math.min(1e7, network.link(name).capacity(network.packetBytesAt(name)));
          if (count < 0 || count > capacity + 1e-9) {
            throw new BadInputException(
                "--backlog: link "
                    + name
                    + " holds from 0 to "
                    + (long) (capacity + 1e-9)
                    + " packets, not "
                    + count);
          }
        });
    return packets;
  }
}
