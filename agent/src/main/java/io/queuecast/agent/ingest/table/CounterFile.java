package io.queuecast.agent.ingest.table;

import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.StreamRules;
import io.queuecast.agent.ingest.fields.BadRecordException;
import io.queuecast.agent.ingest.fields.Lines;
import io.queuecast.agent.ingest.fields.Times;
import io.queuecast.agent.ingest.fields.Wholes;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Texts;
import io.queuecast.simulation.calibration.DropCounter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Reads a table of a device's drop counter: a time, and a cumulative {@code dropped_packets}. */
public final class CounterFile {
  private static final String DROPS = "dropped_packets";

  private CounterFile() {}

  /**
   * Reads a file, packed or not, and returns its readings in order of time. Of the settings, only
   * the time zone and the time's format apply.
   *
   * @throws BadInputException naming the line, for anything that cannot be read
   */
  public static List<DropCounter.Reading> read(Path file, InputSettings input) {
    InputSettings settings =
        new InputSettings(
            input.zone(),
            0,
            input.timeFormat(),
            0,
            0,
            Map.of(),
            List.of(),
            Optional.of(false),
            StreamRules.NONE,
            Set.of(),
            List.of());
    try (InputStream packed = Files.newInputStream(file);
        InputStream in = Bytes.unpacked(packed)) {
      Lines lines = new Lines(Texts.reader(in));
      try {
        return readings(lines, settings);
      } catch (BadRecordException e) {
        throw new BadInputException(file + ":" + lines.number() + ": " + e.getMessage());
      }
    } catch (IOException e) {
      throw BadInputException.of(file, e);
    }
  }

  private static List<DropCounter.Reading> readings(Lines lines, InputSettings settings)
      throws IOException, BadRecordException {
    TableLayout layout = layout(lines, settings);
    int drops = dropsColumn(layout);
    int time = layout.timeColumn();
    Times times = new Times(settings, true);
    times.commaIsDecimal = layout.delimiter() != ',';
    NavigableMap<Long, Long> byTime = new TreeMap<>();
    for (String line = lines.next(); line != null; line = lines.next()) {
      List<String> cells = TableLayout.cells(line, layout.delimiter());
      if (TableLayout.isBlank(line) || cells.equals(layout.header())) {
        continue;
      }
      int width = layout.columns().size();
      if (cells.size() < width
          || !cells.subList(width, cells.size()).stream().allMatch(String::isBlank)) {
        throw new BadRecordException(
            Rejection.MALFORMED, cells.size() + " cells where there are " + width + " columns");
      }
      String count = Texts.trimmed(cells.get(drops));
      if (count.isEmpty()) {
        continue; // A poll that failed.
      }
      long dropped = Wholes.spelled(DROPS, count);
      if (dropped < 0) {
        throw new BadRecordException(
            Rejection.BAD_VALUE, DROPS + " " + Texts.quote(count) + " is not a whole number");
      }
      Long earlier =
          byTime.put(
              times.point(
                  Texts.trimmed(cells.get(time)),
                  layout.columns().get(time).orElseThrow().unitNanos()),
              dropped);
      if (earlier != null && earlier != dropped) {
        throw new BadRecordException(
            Rejection.BAD_TIME,
            "this time has two different counts; the file must hold one queue's counter");
      }
    }
    return byTime.entrySet().stream()
        .map(own -> new DropCounter.Reading(own.getKey(), own.getValue()))
        .toList();
  }

  private static TableLayout layout(Lines lines, InputSettings settings) throws IOException {
    String expected = "expected a table with the columns time and " + DROPS;
    TableLayout layout;
    try {
      layout = TableLayout.find(lines, settings);
    } catch (IOException e) {
      throw new IOException(expected, e);
    }
    if (dropsColumn(layout) < 0) {
      throw new IOException(
          expected
              + (layout.header().isEmpty()
                  ? ""
                  : ", but found " + Texts.quote(String.join(", ", layout.header()))));
    }
    return layout;
  }

  private static int dropsColumn(TableLayout layout) {
    return layout.header().stream()
        .map(title -> Texts.trimmed(title).toLowerCase(Locale.ROOT).replaceAll("[\\h.-]+", "_"))
        .toList()
        .indexOf(DROPS);
  }
}
