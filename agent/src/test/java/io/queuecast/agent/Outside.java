package io.queuecast.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.agent.text.Texts;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Assumptions;

/** What tests use beyond Java and Maven. Without it a test is skipped, or fails when CI=true. */
public final class Outside {
  public static final Path ROOT =
      Path.of(System.getProperty("queuecast.root")).toAbsolutePath().normalize();

  private Outside() {}

  /** A file of the public data kept beside the checkout. */
  public static Path shared(String name) {
    Path file = ROOT.resolveSibling("shared").resolve(name);
    need(Files.exists(file), "../shared/" + name + " is missing");
    return file;
  }

  /** The lines of one of the real traces. */
  public static BufferedReader trace(String name) throws IOException {
    return Texts.reader(
        new GZIPInputStream(Files.newInputStream(shared("traces/" + name + ".csv.gz"))));
  }

  /** A program on the PATH. */
  public static String program(String name) {
    Optional<Path> found =
        Stream.of(System.getenv("PATH").split(File.pathSeparator))
            .map(folder -> Path.of(folder, name))
            .filter(Files::isExecutable)
            .findFirst();
    need(found.isPresent(), name + " is not installed");
    return found.orElseThrow().toString();
  }

  /** Network namespaces need root, which a developer's build seldom has. */
  static void root() {
    need(System.getProperty("user.name").equals("root"), "this needs root");
  }

  private static void need(boolean present, String reason) {
    if ("true".equals(System.getenv("CI"))) {
      assertThat(present).as(reason).isTrue();
    }
    Assumptions.assumeTrue(present, reason);
  }
}
