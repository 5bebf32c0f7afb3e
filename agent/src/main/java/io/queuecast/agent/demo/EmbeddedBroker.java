package io.queuecast.agent.demo;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.commons.io.FileUtils;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;
import org.jspecify.annotations.Nullable;

/** A real KRaft broker in this process, on loopback. Closing it deletes its data. */
public final class EmbeddedBroker implements AutoCloseable {
  private final Path folder = Files.createTempDirectory("queuecast-broker");
  private final String cluster;
  private final String address;
  private final Properties config = new Properties();
  private @Nullable KafkaRaftServer server;

  public EmbeddedBroker() throws IOException {
    this(Map.of());
  }

  /** With more of Kafka's broker settings. Clients connect to the listener named CLIENTS. */
  public EmbeddedBroker(Map<String, String> settings) throws IOException {
    this(Uuid.randomUuid().toString(), settings);
  }

  private EmbeddedBroker(String cluster, Map<String, String> settings) throws IOException {
    this.cluster = cluster;
    String controller;
    try (ServerSocket first = freePort();
        ServerSocket second = freePort()) {
      address = "127.0.0.1:" + first.getLocalPort();
      controller = "127.0.0.1:" + second.getLocalPort();
    }
    config.put("process.roles", "broker,controller");
    config.put("node.id", "1");
    config.put("log.dirs", folder.toString());
    config.put("listeners", "CLIENTS://" + address + ",CONTROLLER://" + controller);
    config.put("listener.security.protocol.map", "CLIENTS:PLAINTEXT,CONTROLLER:PLAINTEXT");
    config.put("inter.broker.listener.name", "CLIENTS");
    config.put("controller.listener.names", "CONTROLLER");
    config.put("controller.quorum.voters", "1@" + controller);
    config.put("auto.create.topics.enable", "false");
    config.put("group.initial.rebalance.delay.ms", "0");
    config.put("offsets.topic.num.partitions", "1");
    config.put("offsets.topic.replication.factor", "1");
    config.put("log.cleaner.dedupe.buffer.size", Integer.toString(4 << 20));
    config.putAll(settings);
    if (config.getProperty("process.roles").equals("broker")) {
      config.put("listeners", "CLIENTS://" + address);
    }
    format();
    start();
  }

  /**
   * Starts one more broker in this one's cluster, with the same settings. This one stays the only
   * controller.
   */
  public EmbeddedBroker another(int id) throws IOException {
    Map<String, String> settings = new HashMap<>();
    config.forEach((key, value) -> settings.put(key.toString(), value.toString()));
    settings.remove("log.dirs");
    settings.putAll(Map.of("node.id", Integer.toString(id), "process.roles", "broker"));
    return new EmbeddedBroker(cluster, settings);
  }

  /** Starts again after {@link #stop}, with the same address and data. */
  public void start() {
    server = new KafkaRaftServer(KafkaConfig.fromProps(config, false), Time.SYSTEM);
    server.startup();
  }

  public void stop() {
    if (server != null) {
      server.shutdown();
      server.awaitShutdown();
      server = null;
    }
  }

  private static ServerSocket freePort() throws IOException {
    return new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  }

  private void format() throws IOException {
    try {
      new Formatter()
          .setPrintStream(
              new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
          .setNodeId(Integer.parseInt(config.getProperty("node.id")))
          .setClusterId(cluster)
          .addDirectory(folder.toString())
          .setMetadataLogDirectory(folder.toString())
          .setControllerListenerName("CONTROLLER")
          .setReleaseVersion(MetadataVersion.latestProduction())
          .run();
    } catch (Exception e) {
      throw new IOException(
          "cannot prepare the broker's folder " + folder + ": " + e.getMessage(), e);
    }
  }

  /** The value for {@code bootstrap-servers}. */
  public String address() {
    return address;
  }

  @Override
  public void close() {
    stop();
    FileUtils.deleteQuietly(folder.toFile());
  }
}
