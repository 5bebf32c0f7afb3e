package io.queuecast.agent.config;

import io.queuecast.agent.text.BadInputException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where the agent serves HTTP. Port 0 takes any free one.
 *
 * @param advertise where other agents reach this one, as a host or host:port, if that is set
 * @param token the bearer token that guards {@code /v1}, if one is set
 * @param runbook the URL that alerts link to, if it is not this agent's own copy
 */
public record HttpSettings(
    String host,
    int port,
    Optional<String> advertise,
    Optional<String> token,
    Optional<String> runbook) {
  private static final String TOKEN_VARIABLE = "QUEUECAST_TOKEN";

  /** With no environment, as for offline work, the token is not looked for. */
  static HttpSettings read(
      Optional<ConfigNode> section, @Nullable Map<String, String> environment) {
    section.ifPresent(
        node -> node.allow("host", "port", "advertise", "token-env", "token-file", "runbook-url"));
    return new HttpSettings(
        section.flatMap(node -> node.find("host")).map(ConfigNode::text).orElse("127.0.0.1"),
        section
            .flatMap(node -> node.find("port"))
            .map(node -> node.as(text -> Units.whole(text, 0, 65535)))
            .orElse(9464),
        environment == null
            ? Optional.empty()
            : section
                .flatMap(node -> node.find("advertise"))
                .map(node -> advertise(node, environment)),
        environment == null ? Optional.empty() : token(section, environment),
        section.flatMap(node -> node.find("runbook-url")).map(node -> node.as(HttpSettings::url)));
  }

  private static String url(String text) {
    if (!text.matches("https?://[^\\s#]+")) {
      throw new IllegalArgumentException(
          "is not a URL that starts with http:// or https:// and has no #");
    }
    return text;
  }

  private static String advertise(ConfigNode node, Map<String, String> environment) {
    String address = node.expanded(environment).strip();
    if (!address.matches("([\\w.-]+|\\[[\\p{XDigit}:.]+])(:[1-9]\\d{0,4})?")) {
      throw node.error("expected a host or host:port, such as agent-1:9464 or [2001:db8::1]");
    }
    return address;
  }

  /** Where other agents reach this one, as host:port, once it listens on a port. */
  public String advertised(int boundPort) {
    return advertise
        .map(given -> given.matches(".*:\\d+") ? given : given + ":" + boundPort)
        .orElseGet(() -> address(reachableHost(), boundPort));
  }

  private String reachableHost() {
    try {
      return InetAddress.getByName(host).isAnyLocalAddress()
          ? InetAddress.getLocalHost().getHostAddress()
          : host;
    } catch (UnknownHostException e) {
      return "localhost"; // Right for a lone agent; several need `advertise`.
    }
  }

  public static String address(String host, int port) {
    return (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port;
  }

  private static Optional<String> token(
      Optional<ConfigNode> section, Map<String, String> environment) {
    if (section
        .flatMap(node -> node.find("token-env").or(() -> node.find("token-file")))
        .isEmpty()) {
      return Optional.ofNullable(environment.get(TOKEN_VARIABLE))
          .map(String::strip)
          .filter(token -> !token.isEmpty());
    }
    String key = section.get().oneOf("token-env", "token-file");
    ConfigNode source = section.get().get(key);
    String token;
    try {
      token =
          key.equals("token-env")
              ? environment.getOrDefault(source.text(), "")
              : Files.readString(Path.of(source.text()));
    } catch (IOException e) {
      throw source.error(String.valueOf(BadInputException.of(source.text(), e).getMessage()));
    }
    if (token.isBlank()) {
      throw source.error("it holds no token");
    }
    return Optional.of(token.strip());
  }

  @Override
  public String toString() {
    return address(host, port); // Never the token.
  }
}
