package io.queuecast.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Runs the launcher in a checkout of its own, where java and mvn only say that they ran. */
@DisabledOnOs(OS.WINDOWS)
class LauncherTest {
  @TempDir private Path folder;
  private Path root;
  private Path bin;

  @BeforeEach
  void checkOut() throws IOException {
    root = folder.resolve("a checkout");
    for (String module : List.of("agent", "estimator")) {
      Files.writeString(
          Files.createDirectories(root.resolve(module + "/src/main")).resolve("A.java"), "a");
      Files.createFile(root.resolve(module + "/pom.xml"));
    }
    Files.createFile(root.resolve("pom.xml"));
    Files.copy(
        Outside.ROOT.resolve("queuecast"),
        root.resolve("queuecast"),
        StandardCopyOption.COPY_ATTRIBUTES);
    bin = Files.createDirectory(folder.resolve("bin"));
    for (String tool : "cat cksum dirname find mkdir readlink rm sed sort tail".split(" ")) {
      install(tool, "exec " + Outside.program(tool) + " \"$@\"");
    }
    Files.createSymbolicLink(bin.resolve("queuecast"), root.resolve("queuecast"));
  }

  private void install(String name, String script) throws IOException {
    Files.writeString(bin.resolve(name), "#!/bin/sh\n" + script).toFile().setExecutable(true);
  }

  private Cli launch() throws Exception {
    ProcessBuilder launcher =
        new ProcessBuilder(bin.resolve("queuecast").toString(), "check", "my file")
            .directory(bin.toFile());
    launcher.environment().clear();
    launcher.environment().put("PATH", bin.toString());
    return Cli.exec(launcher, "");
  }

  @Test
  void namesWhatIsMissing() throws Exception {
    assertThat(launch().out()).contains("Java 17 or later is needed");
    install("java", "echo 'openjdk version \"11.0.2\"'");
    assertThat(launch().out()).contains("is older");
    install("java", "echo 'openjdk version \"17.0.2\"'");
    assertThat(launch().out()).contains("Maven 3.8 or later is needed");
    assertThat(launch().status()).isEqualTo(1);
  }

  @Test
  void buildsOnlyWhenSourcesChange() throws Exception {
    install("java", "for word; do last=$word; done; echo \"ran with $last\"");
    install("mvn", "mkdir -p agent/target/launcher; : > agent/target/launcher/queuecast.jar");
    assertThat(launch().out()).contains("building").endsWith("ran with my file\n");
    assertThat(launch().out()).isEqualTo("ran with my file\n");
    Files.delete(root.resolve("estimator/src/main/A.java"));
    assertThat(launch().out()).contains("building");
  }
}
