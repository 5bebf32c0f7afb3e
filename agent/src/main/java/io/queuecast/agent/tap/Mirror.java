package io.queuecast.agent.tap;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A spare interface that sends a copy of each packet that is offered to another's queue.
 *
 * <p>It is one end of a veth pair, and takes no merged (GSO) frame, so the kernel itself splits
 * those into the packets that they become. Its alias says who made it and what else was added, from
 * which a later run can clear up after one that was killed.
 */
final class Mirror implements AutoCloseable {
  private static final Pattern NAME = Pattern.compile("qctap(\\d{1,9})");
  private static final Pattern ALIAS =
      Pattern.compile("queuecast tap pid=(\\d{1,9}) started=(\\d+) hook=(nft|tc:\\d{1,5}:\\w+)");

  /** Where a process's start lies in /proc/PID/stat, among the fields after its name. */
  private static final int START_FIELD = 19;

  private final int index;
  private final Hook hook;

  private Mirror(int index, Hook hook) {
    this.index = index;
    this.hook = hook;
  }

  static String nameFor(int tappedIndex) {
    return "qctap" + tappedIndex;
  }

  String name() {
    return nameFor(index);
  }

  /** Makes one, after clearing those of runs that have died. It leaves nothing if it fails. */
  static Mirror of(Interface tapped, Consumer<String> warnings) throws IOException {
    clearAbandoned(tapped, warnings);
    Mirror mirror = new Mirror(tapped.index(), Hook.choose(tapped, warnings));
    String name = mirror.name();
    String peer = name + "p";
    Programs.run(
        "ip",
        "link",
        "add",
        "name",
        name,
        "mtu",
        "65535",
        "gso_max_segs",
        "1",
        "type",
        "veth",
        "peer",
        "name",
        peer,
        "mtu",
        "65535");
    try {
      long pid = ProcessHandle.current().pid();
      Programs.run(
          "ip",
          "link",
          "set",
          "dev",
          name,
          "alias",
          "queuecast tap pid=%d started=%s hook=%s"
              .formatted(pid, started(pid).orElse("0"), mirror.hook.describe()));
      for (String end : List.of(name, peer)) {
        silence(end);
      }
      mirror.hook.add(tapped, name);
      return mirror;
    } catch (IOException e) {
      mirror.close();
      throw e;
    }
  }

  /** Brings an end up such that it neither sends packets of its own nor answers the copies. */
  private static void silence(String end) throws IOException {
    Path ipv6 = Path.of("/proc/sys/net/ipv6/conf", end, "disable_ipv6");
    if (Files.isWritable(ipv6)) {
      Files.writeString(ipv6, "1");
    } else if (Files.exists(ipv6)) {
      Programs.run("ip", "link", "set", "dev", end, "addrgenmode", "none");
    }
    Programs.run("ip", "link", "set", "dev", end, "arp", "off", "multicast", "off", "up");
  }

  private static void clearAbandoned(Interface tapped, Consumer<String> warnings)
      throws IOException {
    for (Interface own : Interface.all()) {
      Matcher name = NAME.matcher(own.name());
      Matcher alias = ALIAS.matcher(own.alias());
      if (!name.matches()) {
        continue;
      }
      int index = Integer.parseInt(name.group(1));
      if (!alias.matches()) {
        if (index == tapped.index() && own.alias().isEmpty()) { // Killed before it could say more.
          Programs.run("ip", "link", "del", "dev", own.name());
        }
      } else if (!started(Long.parseLong(alias.group(1))).equals(Optional.of(alias.group(2)))) {
        warnings.accept("removing " + own.name() + ", which an earlier tap left behind");
        new Mirror(index, Hook.of(alias.group(3), index)).close();
      } else if (index == tapped.index()) {
        throw new IOException(
            tapped.name() + " is already being tapped, by process " + alias.group(1));
      }
    }
  }

  /**
   * When a live process started, in clock ticks since boot. That tells it from a later one of its
   * id.
   */
  private static Optional<String> started(long pid) {
    try {
      String stat =
          Files.readString(
              Path.of("/proc", Long.toString(pid), "stat"), StandardCharsets.ISO_8859_1);
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
      return fields[0].equals("Z") ? Optional.empty() : Optional.of(fields[START_FIELD]);
    } catch (IOException gone) {
      return Optional.empty();
    }
  }

  /** The veth goes last, as its alias is the record of the rest. */
  @Override
  public void close() throws IOException {
    hook.remove(Interface.withIndex(index));
    if (Interface.all().stream().anyMatch(own -> own.name().equals(name()))) {
      Programs.run("ip", "link", "del", "dev", name());
    }
  }
}
