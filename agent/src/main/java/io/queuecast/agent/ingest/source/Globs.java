package io.queuecast.agent.ingest.source;

import io.queuecast.agent.text.BadInputException;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.PatternSyntaxException;

/** Expands patterns of file names, which a shell does not do behind {@code STREAM=}. */
final class Globs {
  private Globs() {}

  /**
   * The files that match, in order of name. A name that is no pattern, or that a file has, stands
   * for itself.
   */
  static List<String> expand(String name) {
    if (!isPattern(name) || Files.exists(Path.of(name))) {
      return List.of(name);
    }
    List<Path> found = List.of(Path.of(name.startsWith("/") ? "/" : ""));
    for (Path part : Path.of(name)) {
      found = found.stream().flatMap(folder -> within(folder, part.toString()).stream()).toList();
    }
    List<String> files =
        found.stream().filter(Files::isRegularFile).map(Path::toString).sorted().toList();
    if (files.isEmpty()) {
      throw new BadInputException(name + ": no such file, and none matches it as a pattern");
    }
    return files;
  }

  private static boolean isPattern(String name) {
    return name.chars().anyMatch(c -> "*?[{".indexOf(c) >= 0);
  }

  private static List<Path> within(Path folder, String part) {
    if (!isPattern(part) || Files.exists(folder.resolve(part))) {
      return List.of(folder.resolve(part));
    }
    List<Path> matches = new ArrayList<>();
    if (Files.isDirectory(folder)) {
      try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder, part)) {
        entries.forEach(matches::add);
      } catch (PatternSyntaxException notAPattern) {
        return List.of();
      } catch (IOException e) {
        throw BadInputException.of(folder, e);
      }
    }
    matches.removeIf(
        path -> path.getFileName().toString().startsWith(".") && !part.startsWith("."));
    return matches;
  }
}
