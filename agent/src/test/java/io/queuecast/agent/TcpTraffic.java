package io.queuecast.agent;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** The two ends of a test's TCP transfers, as programs. Each stops by itself. */
public final class TcpTraffic {
  private static final int PORT = 5001;
  private static final int LONGEST_WAIT_MILLIS = 120_000;

  private TcpTraffic() {}

  /** {@code receive}, or {@code send ADDRESS BUSY_SECONDS QUIET_SECONDS}. */
  public static void main(String[] args) throws Exception {
    if (args[0].equals("receive")) {
      receive();
      return;
    }
    SplittableRandom random = new SplittableRandom(1);
    List<Thread> transfers = new ArrayList<>();
    for (double time = 0; time < Double.parseDouble(args[2]); ) {
      int bytes = random.nextInt(20_000, 400_000);
      transfers.add(new Thread(() -> send(args[1], bytes)));
      transfers.get(transfers.size() - 1).start();
      double gap = 0.3 * random.nextExponential();
      Thread.sleep((long) (1000 * gap));
      time += gap;
    }
    for (Thread transfer : transfers) {
      transfer.join();
    }
    // A trickle that loses nothing, and carries event time past the last drop.
    for (int i = 0; i < 20 * Double.parseDouble(args[3]); i++) {
      send(args[1], 100);
      Thread.sleep(50);
    }
  }

  private static void send(String address, int bytes) {
    try (Socket socket = new Socket(address, PORT)) {
      socket.setSoTimeout(LONGEST_WAIT_MILLIS);
      socket.getOutputStream().write(new byte[bytes]);
      socket.shutdownOutput();
      socket.getInputStream().read();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void receive() throws IOException {
    try (ServerSocket server = new ServerSocket(PORT, 200)) {
      server.setSoTimeout(LONGEST_WAIT_MILLIS);
      System.err.println("listening");
      while (true) {
        Socket socket = server.accept();
        new Thread(
                () -> {
                  try (socket) {
                    socket.getInputStream().transferTo(OutputStream.nullOutputStream());
                  } catch (IOException e) {
                    throw new UncheckedIOException(e);
                  }
                })
            .start();
      }
    }
  }
}
