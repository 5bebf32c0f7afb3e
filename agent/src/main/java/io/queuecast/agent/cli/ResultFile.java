package io.queuecast.agent.cli;

import io.queuecast.agent.text.BadInputException;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.UUID;

/** A file that takes its place only once it is whole, so that a failed run destroys nothing. */
final class ResultFile implements AutoCloseable {
  private final Path target;
  private final Path draft;
  private final Writer writer;

  /** Starts a file, refusing to write over any of the command's inputs. */
  ResultFile(Path target, List<Path> inputs) {
    try {
      boolean exists = Files.exists(target);
      for (Path input : inputs) {
        if (exists && Files.exists(input) && Files.isSameFile(input, target)) {
          throw new BadInputException(
              target + ": this is an input of the command; name another file");
        }
      }
      // A device or a pipe, such as /dev/stdout, is written as it is.
      boolean direct = exists && !Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS);
      this.target = target;
      draft =
          direct
              ? target
              : target.resolveSibling("." + target.getFileName() + "." + UUID.randomUUID());
      writer = Files.newBufferedWriter(draft);
    } catch (IOException e) {
      throw BadInputException.of(target, e);
    }
    if (!draft.equals(target)) {
      draft.toFile().deleteOnExit();
    }
  }

  Writer writer() {
    return writer;
  }

  void commit() throws IOException {
    writer.close();
    Files.move(draft, target, StandardCopyOption.REPLACE_EXISTING);
  }

  @Override
  public void close() throws IOException {
    writer.close();
    if (!draft.equals(target)) {
      Files.deleteIfExists(draft);
    }
  }
}
