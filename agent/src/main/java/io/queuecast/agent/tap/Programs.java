package io.queuecast.agent.tap;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.text.Json;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs the system's network tools. Arguments go to them as they are, with no shell between. */
final class Programs {
  private static final Map<String, String> PACKAGES =
      Map.of("ip", "iproute2", "tc", "iproute2", "nft", "nftables", "tcpdump", "tcpdump");

  /** CAP_NET_ADMIN, to add a filter, and CAP_NET_RAW, to capture. */
  private static final long CAPABILITIES = 1L << 12 | 1L << 13;

  private Programs() {}

  /** Says plainly what is lacking, before anything is changed. */
  static void requirePrivileges() throws IOException {
    Path status = Path.of("/proc/self/status");
    if (!Files.exists(status)) {
      throw new IOException("tap works only on Linux");
    }
    boolean capable =
        Files.readAllLines(status).stream()
            .filter(line -> line.startsWith("CapEff:"))
            .anyMatch(
                line ->
                    (Long.parseUnsignedLong(line.substring(line.indexOf(':') + 1).strip(), 16)
                            & CAPABILITIES)
                        == CAPABILITIES);
    if (!capable) {
      throw new IOException(
          "tap needs root, to mirror and capture packets. Run it with sudo; in a container, add the"
              + " capabilities NET_ADMIN and NET_RAW");
    }
  }

  /** Likewise. */
  static void require(String... programs) throws IOException {
    String[] folders = System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1);
    for (String program : programs) {
      if (Stream.of(folders).noneMatch(folder -> Files.isExecutable(Path.of(folder, program)))) {
        throw new IOException(
            "tap needs the program "
                + program
                + ", which is not on the PATH. Install the package "
                + PACKAGES.get(program));
      }
    }
  }

  /** Runs a command, and returns what it printed. A failure has the program's own words. */
  static String run(String... command) throws IOException {
    Process process = new ProcessBuilder(command).start();
    process.getOutputStream().close();
    String out = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    String errors = new String(process.getErrorStream().readAllBytes(), StandardCharsets.UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(
          "`" + String.join(" ", command) + "` failed: " + errors.strip().replace('\n', ' '));
    }
    return out;
  }

  /** Runs a command that prints a JSON array. */
  static List<JsonNode> list(String... command) throws IOException {
    String out = run(command);
    return out.isBlank()
        ? List.of()
        : Json.parse(out.getBytes(StandardCharsets.UTF_8)).valueStream().toList();
  }
}
