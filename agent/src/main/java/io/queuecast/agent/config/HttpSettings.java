package io.queuecast.agent.config;

/** Where the agent serves HTTP. Port 0 takes any free one. */
public record HttpSettings(String host, int port) {
  static final HttpSettings DEFAULT = new HttpSettings("127.0.0.1", 9464);

  static HttpSettings read(ConfigNode node) {
    node.allow("host", "port");
    return new HttpSettings(
        node.value("host", text -> text, DEFAULT.host),
        node.value("port", text -> Units.whole(text, 0, 65535), DEFAULT.port));
  }
}
