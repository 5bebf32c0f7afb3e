package io.queuecast.agent.tap;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** What copies each packet to the mirror on its way into an interface's queue. */
sealed interface Hook {
  /** Chooses one that leaves all that the interface has as it is. */
  static Hook choose(Interface tapped, Consumer<String> warnings) throws IOException {
    Set<String> qdiscs =
        Programs.list("tc", "-json", "qdisc", "show", "dev", tapped.name()).stream()
            .map(qdisc -> qdisc.path("kind").asText())
            .collect(Collectors.toSet());
    if (qdiscs.contains("ingress")) {
      Programs.require("nft");
      return new Netfilter(tapped.index());
    }
    NavigableSet<Integer> taken = new TreeSet<>();
    Filter.filters(tapped, "egress").forEach(filter -> taken.add(filter.path("pref").asInt()));
    int priority =
        taken.isEmpty()
            ? Filter.USUAL_PRIORITY
            : Math.min(Filter.USUAL_PRIORITY, taken.first() - 1);
    if (priority == 0) {
      for (priority = 1; taken.contains(priority); ) {
        priority++;
      }
      warnings.accept(
          "an egress filter of "
              + tapped.name()
              + " has the first priority. Packets for which it ends the search will not be seen");
    }
    return new Filter(priority, !qdiscs.contains("clsact"));
  }

  /** Reads what {@link #describe} gave. */
  static Hook of(String description, int index) {
    String[] words = description.split(":", -1);
    return words[0].equals("tc")
        ? new Filter(Integer.parseInt(words[1]), words[2].equals("own"))
        : new Netfilter(index);
  }

  /** One word from which a later run can remove it. */
  String describe();

  void add(Interface tapped, String mirror) throws IOException;

  /** Removes as much of it as is there. The interface is empty if it has gone. */
  void remove(Optional<Interface> tapped) throws IOException;

  /**
   * A mirred action in a clsact qdisc, which stands beside the root qdisc. It comes before any
   * other filter, and lets the search go on to them.
   *
   * @param ownsQdisc whether the clsact qdisc is this hook's own
   */
  record Filter(int priority, boolean ownsQdisc) implements Hook {
    /**
     * tc numbers each new filter below the first, from 49152 down, so this leaves room for many.
     */
    static final int USUAL_PRIORITY = 30_000;

    static List<JsonNode> filters(Interface tapped, String direction) throws IOException {
      return Programs.list("tc", "-json", "filter", "show", "dev", tapped.name(), direction);
    }

    @Override
    public String describe() {
      return "tc:" + priority + (ownsQdisc ? ":own" : ":shared");
    }

    @Override
    public void add(Interface tapped, String mirror) throws IOException {
      if (ownsQdisc) {
        Programs.run("tc", "qdisc", "add", "dev", tapped.name(), "clsact");
      }
      Programs.run(
          ("tc filter add dev %s egress pref %d protocol all u32 match u32 0 0 action mirred egress"
                  + " mirror dev %s continue")
              .formatted(tapped.name(), priority, mirror)
              .split(" ", -1));
    }

    @Override
    public void remove(Optional<Interface> present) throws IOException {
      if (present.isEmpty()) {
        return;
      }
      Interface tapped = present.get();
      String mirror = Mirror.nameFor(tapped.index());
      if (filters(tapped, "egress").stream()
          .anyMatch(
              filter ->
                  filter.path("pref").asInt() == priority
                      && filter.findValuesAsText("to_dev").contains(mirror))) {
        Programs.run(
            "tc",
            "filter",
            "del",
            "dev",
            tapped.name(),
            "egress",
            "pref",
            Integer.toString(priority));
      }
      // Filters that others have added meanwhile keep the qdisc.
      if (ownsQdisc
          && filters(tapped, "egress").isEmpty()
          && filters(tapped, "ingress").isEmpty()
          && Programs.run("tc", "qdisc", "show", "dev", tapped.name()).contains("qdisc clsact ")) {
        Programs.run("tc", "qdisc", "del", "dev", tapped.name(), "clsact");
      }
    }
  }

  /**
   * An nftables table of its own, for an interface whose ingress qdisc has the place of clsact, as
   * under most shapers of inbound traffic. The egress hook needs Linux 5.16.
   */
  record Netfilter(int index) implements Hook {
    private String table() {
      return "queuecast_tap_" + index;
    }

    @Override
    public String describe() {
      return "nft";
    }

    @Override
    public void add(Interface tapped, String mirror) throws IOException {
      if (tapped.name().contains("\"")) {
        throw new IOException("nft cannot name an interface that has a quote in its name");
      }
      Programs.run(
          "nft",
          "table netdev %s { chain egress { type filter hook egress device \"%s\" priority 500; dup to \"%s\"; }; }"
              .formatted(table(), tapped.name(), mirror));
    }

    @Override
    public void remove(Optional<Interface> tapped) throws IOException {
      Programs.run("nft", "add table netdev %s; delete table netdev %1$s".formatted(table()));
    }
  }
}
