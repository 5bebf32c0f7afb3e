package io.queuecast.agent.tap;

import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Texts;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * A network interface, as {@code ip link} shows it.
 *
 * @param alias its free text; empty if it has none
 * @param hasEthernetHeader false for a tunnel or a PPP link, whose packets start with their IP
 *     header
 */
record Interface(int index, String name, String alias, boolean hasEthernetHeader) {
  static List<Interface> all() throws IOException {
    return Programs.list("ip", "-json", "link", "show").stream()
        .map(
            link ->
                new Interface(
                    link.path("ifindex").asInt(),
                    link.path("ifname").asText(),
                    link.path("ifalias").asText(),
                    link.path("link_type").asText().matches("ether|loopback")))
        .toList();
  }

  static Interface named(String name) throws IOException {
    List<Interface> all = all();
    return all.stream()
        .filter(own -> own.name.equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "there is no interface "
                        + Texts.quote(name)
                        + "; "
                        + Texts.choices(name, all.stream().map(Interface::name).toList())));
  }

  static Optional<Interface> withIndex(int index) throws IOException {
    return all().stream().filter(own -> own.index == index).findFirst();
  }
}
