package io.queuecast.agent;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * Stands before a real broker, and says that it knows ListOffsets only up to version 4, which has
 * no newest timestamp.
 */
final class OldBrokerProxy implements AutoCloseable {
  private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();

  OldBrokerProxy() throws IOException {}

  String address() {
    return "127.0.0.1:" + server.getLocalPort();
  }

  /** The broker must be on loopback, and advertise this address. */
  void forwardTo(String broker) {
    int port = Integer.parseInt(broker.substring(broker.indexOf(':') + 1));
    threads.submit(
        () -> {
          while (true) {
            Socket client = server.accept();
            Socket upstream = new Socket(InetAddress.getLoopbackAddress(), port);
            client.setTcpNoDelay(true);
            upstream.setTcpNoDelay(true);
            threads.submit(() -> requests(client, upstream));
            threads.submit(() -> answers(upstream, client));
          }
        });
  }

  private static long requests(Socket from, Socket to) throws IOException {
    try (to) {
      return from.getInputStream().transferTo(to.getOutputStream());
    }
  }

  /** A connection's first answer lists each request's key, least version and greatest version. */
  private static long answers(Socket from, Socket to) throws IOException {
    try (to) {
      DataInputStream in = new DataInputStream(from.getInputStream());
      String versions = new String(in.readNBytes(in.readInt()), StandardCharsets.ISO_8859_1);
      DataOutputStream out = new DataOutputStream(to.getOutputStream());
      out.writeInt(versions.length());
      out.writeBytes(
          versions.replaceFirst(
              "(?s)(\\x00\\x02\\x00\\x01\\x00).(\\x00\\x00\\x03)", "$1" + (char) 4 + "$2"));
      return in.transferTo(out);
    }
  }

  @Override
  public void close() throws IOException {
    server.close();
    threads.shutdownNow();
  }
}
