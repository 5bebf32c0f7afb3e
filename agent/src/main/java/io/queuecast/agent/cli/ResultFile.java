package io.queuecast.agent.cli;

import io.queuecast.agent.text.BadInputException;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.List;
import java.util.UUID;

/**
 * A file that takes its place only once it is whole, so that a failed run destroys nothing. A
 * symbolic link stays one, and the file that it names is replaced.
 */
final class ResultFile implements AutoCloseable {
  /** Linux gives up on a chain of links after as many. */
  private static final int MOST_LINKS = 40;

  private final Path target;
  private final Path draft;
  private final Writer writer;

  /** Starts a file, refusing to write over any of the command's inputs. */
  ResultFile(Path named, List<Path> inputs) {
    try {
      for (Path input : inputs) {
        if (Files.exists(named) && Files.exists(input) && Files.isSameFile(input, named)) {
          throw new BadInputException(
              named + ": this is an input of the command; name another file");
        }
      }
      target = followLinks(named);
      // A device or a pipe, such as /dev/stdout, is written as it is.
      if (Files.exists(target) && !Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS)) {
        draft = target;
        writer = Files.newBufferedWriter(target, StandardOpenOption.APPEND);
      } else {
        draft = target.resolveSibling("." + target.getFileName() + "." + UUID.randomUUID());
        writer = Files.newBufferedWriter(draft);
        draft.toFile().deleteOnExit();
        keepPermissions();
      }
    } catch (IOException e) {
      throw BadInputException.of(named, e);
    }
  }

  /** Stops at a link under /proc, which stands for an open descriptor and not for a name. */
  private static Path followLinks(Path named) throws IOException {
    Path path = named.toAbsolutePath();
    for (int links = 0; Files.isSymbolicLink(path); links++) {
      Path folder = path.resolveSibling(".").toRealPath();
      if (folder.startsWith("/proc")) {
        break;
      } else if (links == MOST_LINKS) {
        throw new IOException("the symbolic links form a loop");
      }
      path = folder.resolve(Files.readSymbolicLink(path));
    }
    return path;
  }

  private void keepPermissions() throws IOException {
    if (Files.exists(target)
        && Files.getFileAttributeView(target, PosixFileAttributeView.class) != null) {
      Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
    }
  }

  Writer writer() {
    return writer;
  }

  /** Puts files in their places, once all of them have been written to their ends. */
  static void commit(List<ResultFile> files) throws IOException {
    for (ResultFile file : files) {
      file.writer.close();
    }
    for (ResultFile file : files) {
      if (!file.draft.equals(file.target)) {
        Files.move(file.draft, file.target, StandardCopyOption.ATOMIC_MOVE);
      }
    }
  }

  @Override
  public void close() throws IOException {
    try {
      writer.close();
    } finally {
      if (!draft.equals(target)) {
        Files.deleteIfExists(draft);
      }
    }
  }
}
