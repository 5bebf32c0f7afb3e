package io.queuecast.agent.cli;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.text.Json;
import io.queuecast.network.Network;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "check", description = "Validate a configuration file.")
final class CheckCommand implements Runnable {
  @Mixin private Output output;

  @Parameters(paramLabel = "CONFIG", description = "The configuration file.")
  private Path file;

  @Override
  public void run() {
    Network network = Config.load(file, System.getenv()).network();
    output.print(
        Json.object()
            .put("valid", true)
            .put("links", network.links().size())
            .put("streams", network.streams().size())
            .put("objectives", network.objectives().size()));
  }
}
