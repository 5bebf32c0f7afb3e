package io.queuecast.agent.ingest.table;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.TraceReader;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import io.queuecast.agent.ingest.fields.Key;
import io.queuecast.agent.ingest.fields.Lines;
import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** Reads CSV and its kin: Wireshark's export, tshark's fields, and bare lists of times or gaps. */
public final class TableReader implements TraceReader {
  /** A quoted cell may span so many lines; past that, its quote is taken for a stray one. */
  private static final int LONGEST_CELL_LINES = 20;

  private final Lines lines;
  private final TableLayout layout;
  private final ArrivalFields fields;

  public TableReader(Reader text, InputSettings settings) throws IOException {
    lines = new Lines(text);
    layout = TableLayout.find(lines, settings);
    fields = new ArrivalFields(settings, true);
    fields.times.commaIsDecimal = layout.delimiter() != ',';
  }

  @Override
  public boolean read(ArrivalSink sink) throws IOException {
    String line = lines.next();
    if (line == null || TableLayout.isBlank(line)) {
      return line != null;
    }
    List<String> cells = cells(line);
    int width = layout.columns().size();
    if (cells.equals(layout.header())) {
      return true; // Files joined end to end repeat it.
    } else if (cells.size() < width
        || !cells.subList(width, cells.size()).stream().allMatch(String::isBlank)) {
      sink.reject(
          Rejection.MALFORMED,
          cells.isEmpty()
              ? "a quote is not closed"
              : cells.size() + " cells where there are " + width + " columns");
      return true;
    }
    if (layout.header().isEmpty() && width > 1) {
      sink.note(
          "the table has no header; --columns says what each holds, if the totals are not as"
              + " expected");
    }
    fields.clear();
    for (int i = 0; i < width; i++) {
      Optional<Key> key = layout.columns().get(i);
      if (key.isPresent()) {
        fields.set(key.get(), cells.get(i));
      }
    }
    fields.emit(null, OptionalLong.empty(), sink);
    return true;
  }

  private List<String> cells(String line) throws IOException {
    List<String> cells = TableLayout.cells(line, layout.delimiter());
    if (cells.isEmpty()) {
      StringBuilder joined = new StringBuilder(line);
      List<String> following = lines.peek(LONGEST_CELL_LINES);
      for (int count = 1; count <= following.size(); count++) {
        List<String> whole =
            TableLayout.cells(
                joined.append('\n').append(following.get(count - 1)).toString(),
                layout.delimiter());
        if (whole.size() == layout.columns().size()) {
          for (int i = 0; i < count; i++) {
            lines.next();
          }
          return whole;
        }
      }
    }
    return cells;
  }

  @Override
  public String format() {
    return layout.format();
  }

  @Override
  public long position() {
    return lines.number();
  }
}
