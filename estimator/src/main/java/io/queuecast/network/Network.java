package io.queuecast.network;

import io.queuecast.numerics.Require;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Links, streams and objectives whose names are unique and whose references all resolve. */
public record Network(List<Link> links, List<PacketStream> streams, List<Objective> objectives) {
  public Network {
    links = List.copyOf(links);
    streams = List.copyOf(streams);
    objectives = List.copyOf(objectives);
    Set<String> linkNames = unique("link", links.stream().map(Link::name));
    Set<String> streamNames = unique("stream", streams.stream().map(PacketStream::name));
    unique("objective", objectives.stream().map(Objective::name));
    for (PacketStream stream : streams) {
      Require.that(
          linkNames.contains(stream.entry()),
          "stream %s uses the unknown link %s",
          stream.name(),
          stream.entry());
    }
    for (Objective objective : objectives) {
      Set<String> known = objective.scope() == Objective.Scope.LINK ? linkNames : streamNames;
      Require.that(
          known.contains(objective.subject()),
          "objective %s is about the unknown %s",
          objective.name(),
          objective.subject());
    }
  }

  private static Set<String> unique(String kind, Stream<String> names) {
    Set<String> seen = new HashSet<>();
    names.forEach(name -> Require.that(seen.add(name), "there are two %ss named %s", kind, name));
    return seen;
  }

  /** The parts of the network that share no traffic, and so can be forecast apart. */
  public List<Network> groups() {
    List<Network> groups = new ArrayList<>();
    for (Link link : links) {
      List<PacketStream> own = streams.stream().filter(s -> s.entry().equals(link.name())).toList();
      Set<String> names = own.stream().map(PacketStream::name).collect(Collectors.toSet());
      Predicate<Objective> inside =
          o ->
              o.scope() == Objective.Scope.LINK
                  ? o.subject().equals(link.name())
                  : names.contains(o.subject());
      groups.add(new Network(List.of(link), own, objectives.stream().filter(inside).toList()));
    }
    return groups;
  }
}
