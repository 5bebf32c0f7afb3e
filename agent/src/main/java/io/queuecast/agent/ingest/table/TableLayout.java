package io.queuecast.agent.ingest.table;

import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.fields.FlowLog;
import io.queuecast.agent.ingest.fields.Key;
import io.queuecast.agent.ingest.fields.Lines;
import io.queuecast.agent.text.Texts;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.lang3.StringUtils;

/**
 * How a text table is laid out, as its first lines show.
 *
 * @param delimiter a space stands for any run of blanks
 * @param columns what each holds, if it is of use
 * @param header its cells; empty if there is none
 */
record TableLayout(
    char delimiter, List<Optional<Key>> columns, List<String> header, String format) {
  private static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|', ' ');
  private static final int MOST_TITLE_LINES = 50;
  private static final int SAMPLE_LINES = 200;
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d+[.,]?\\d*|\\.\\d+)([eE][-+]?\\d+)?");
  private static final Pattern DATA = Pattern.compile("\\h*\"?[-+.]?\\d.*");

  /** Finds the layout, and leaves the lines at the first row. */
  static TableLayout find(Lines lines, InputSettings settings) throws IOException {
    int rows = 0;
    for (int count = 1;
        count <= MOST_TITLE_LINES && rows < 3 && lines.peek(count).size() == count;
        count++) {
      String line = lines.peek(count).get(count - 1);
      Optional<TableLayout> layout =
          line.length() > 1 << 16 ? Optional.empty() : ofHeader(line, settings);
      if (layout.isPresent()) {
        for (int i = 0; i < count; i++) {
          lines.next();
        }
        return layout.get().withGapsSettled(lines, settings);
      }
      rows += DATA.matcher(line).matches() ? 1 : 0;
    }
    for (List<String> next = lines.peek(1);
        !next.isEmpty() && isBlank(next.get(0));
        next = lines.peek(1)) {
      lines.next();
    }
    return headerless(sample(lines), settings).withGapsSettled(lines, settings);
  }

  /** Whether a line is empty, a row of empty cells, or a comment. */
  static boolean isBlank(String line) {
    return line.startsWith("#")
        || line.chars()
            .allMatch(
                c ->
                    DELIMITERS.contains((char) c)
                        || c == '"'
                        || c == 0x1A
                        || Character.isSpaceChar(c));
  }

  private static List<String> sample(Lines lines) throws IOException {
    return lines.peek(SAMPLE_LINES).stream().filter(line -> !isBlank(line)).toList();
  }

  private static Optional<TableLayout> ofHeader(String line, InputSettings settings)
      throws IOException {
    TableLayout best = null;
    for (char delimiter : DELIMITERS) {
      List<String> titles = cells(line.replaceFirst("^#fields.", ""), delimiter); // Zeek's mark.
      TableLayout layout = new TableLayout(delimiter, keys(titles, settings), titles, "csv");
      // A title such as "Time series" is not two columns.
      boolean sound = delimiter != ' ' || layout.columns.stream().allMatch(Optional::isPresent);
      if (sound && layout.timeColumn() >= 0 && (best == null || layout.known() > best.known())) {
        best = layout;
      }
    }
    if (best == null) {
      return Optional.empty();
    } else if (best.columns.stream()
        .flatMap(Optional::stream)
        .filter(key -> key.rank() <= 0 || key.rank() == Key.IN_TABLES)
        .map(key -> List.of(key.field(), key.rank()))
        .collect(Collectors.groupingBy(Function.identity(), Collectors.counting()))
        .values()
        .stream()
        .anyMatch(count -> count > 1)) {
      throw new IOException(
          "two columns mean the same in " + Texts.quote(line) + "; --field says which to use");
    }
    String format =
        best.columns.stream()
            .flatMap(Optional::stream)
            .map(Key::producer)
            .filter(producer -> !producer.isEmpty())
            .findFirst()
            .map(producer -> producer + (producer.equals("tshark") ? "-fields" : "-csv"))
            .orElse(best.header.contains("No.") ? "wireshark-csv" : "csv");
    return Optional.of(
        new TableLayout(
            best.header.size() == 1 ? '\t' : best.delimiter, best.columns, best.header, format));
  }

  private static List<Optional<Key>> keys(List<String> titles, InputSettings settings) {
    Optional<FlowLog> log =
        FlowLog.of(titles.stream().map(Texts::trimmed).map(Key::plain).toList());
    return titles.stream()
        .map(Texts::trimmed)
        .map(
            title ->
                settings.fields().entrySet().stream()
                    .filter(entry -> entry.getKey().equalsIgnoreCase(title))
                    .findFirst()
                    .map(entry -> Key.mapped(entry.getValue()))
                    .or(() -> log.flatMap(own -> own.key(Key.plain(title))))
                    .or(() -> Optional.ofNullable(Key.inHeader(title))))
        .toList();
  }

  private static TableLayout headerless(List<String> rows, InputSettings settings)
      throws IOException {
    String first = rows.isEmpty() ? "" : rows.get(0);
    if (!settings.columns().isEmpty()) {
      char delimiter =
          (char)
              "\t;|, "
                  .chars()
                  .filter(c -> cells(first, (char) c).size() == settings.columns().size())
                  .findFirst()
                  .orElse('\t');
      TableLayout given =
          new TableLayout(delimiter, keys(settings.columns(), settings), List.of(), "csv");
      if (given.timeColumn() < 0) {
        throw new IOException("--columns must name a time or a gap");
      }
      return given;
    } else if (!DATA.matcher(first).matches()) {
      throw new IOException(
          rows.isEmpty()
              ? "the file is empty"
              : "expected a capture, JSON, or a table with a 'time' column, but found "
                  + Texts.quote(first)
                  + "; --field time=TITLE names a column of times, and --field gap=TITLE one of the"
                  + " gaps between them");
    }
    boolean tabs = first.indexOf('\t') >= 0;
    if (!tabs && !first.matches(".*[,;|].*") && !first.strip().matches("[\\d.]+ +\\d+")) {
      return new TableLayout('\t', List.of(Optional.of(Key.of(Field.TIME))), List.of(), "times");
    }
    // As tshark writes its fields: one column has decimals, and one has whole numbers that do not
    // count rows.
    char delimiter = tabs ? '\t' : first.contains(";") ? ';' : first.contains(",") ? ',' : ' ';
    List<List<String>> table = rows.stream().map(row -> cells(row, delimiter)).toList();
    List<Optional<Key>> columns =
        IntStream.range(0, table.get(0).size())
            .mapToObj(
                c ->
                    guess(
                        table.stream()
                            .filter(row -> row.size() == table.get(0).size())
                            .map(row -> row.get(c).strip())
                            .toList()))
            .toList();
    if (!columns.stream()
        .flatMap(Optional::stream)
        .map(Key::field)
        .sorted()
        .toList()
        .equals(List.of(Field.TIME, Field.BYTES))) {
      throw new IOException(
          "there is no header, and "
              + Texts.quote(first)
              + " can be read in several ways; name the columns, as in --columns time,bytes");
    }
    return new TableLayout(delimiter, columns, List.of(), tabs ? "tshark-fields" : "csv");
  }

  private static Optional<Key> guess(List<String> cells) {
    if (!cells.stream().allMatch(cell -> cell.length() < 40 && NUMBER.matcher(cell).matches())) {
      return Optional.empty();
    } else if (cells.stream().anyMatch(cell -> !cell.matches("\\d{1,9}"))) {
      return Optional.of(Key.of(Field.TIME));
    }
    boolean counts =
        IntStream.range(1, cells.size())
            .allMatch(i -> Long.parseLong(cells.get(i)) > Long.parseLong(cells.get(i - 1)));
    return counts ? Optional.empty() : Optional.of(Key.of(Field.BYTES));
  }

  /**
   * A bare list, Wireshark's Time and a column that the user named may hold gaps. Times never fall
   * by half; gaps often do.
   */
  private TableLayout withGapsSettled(Lines lines, InputSettings settings) throws IOException {
    int column = timeColumn();
    boolean gaps = settings.gaps().orElse(false);
    if (settings.gaps().isEmpty()
        && settings.columns().isEmpty()
        && (header.isEmpty()
            || format.equals("wireshark-csv")
            || columns.get(column).equals(Optional.of(Key.mapped(Field.TIME))))) {
      double[] values =
          sample(lines).stream()
              .map(row -> cells(row, delimiter))
              .filter(row -> row.size() > column)
              .map(row -> row.get(column).strip())
              .filter(cell -> cell.length() < 40 && NUMBER.matcher(cell).matches())
              .mapToDouble(cell -> Double.parseDouble(cell.replace(',', '.')))
              .toArray();
      long falls = IntStream.range(1, values.length).filter(i -> values[i] < values[i - 1]).count();
      long halves =
          IntStream.range(1, values.length)
              .filter(i -> values[i] <= values[i - 1] / 2 && values[i - 1] > 0)
              .count();
      gaps = halves > 0 && 10 * halves >= values.length;
      boolean level =
          values.length > 2
              && values[values.length - 1] < 1e6
              && (5 * falls >= values.length || values[1] == values[values.length - 1]);
      if (!gaps && level) {
        throw new IOException(
            "the numbers could be times or the gaps between them; say --values times or --values"
                + " gaps");
      }
    }
    if (!gaps) {
      return this;
    }
    List<Optional<Key>> changed = new ArrayList<>(columns);
    changed.set(
        column,
        Optional.of(new Key(Field.GAP, 0, columns.get(column).orElseThrow().unitNanos(), 0, "")));
    return new TableLayout(delimiter, changed, header, format.equals("times") ? "gaps" : format);
  }

  /** The column of times, or else of gaps; −1 if there is neither. */
  int timeColumn() {
    List<Optional<Field>> fields = columns.stream().map(column -> column.map(Key::field)).toList();
    return fields.indexOf(
        Optional.of(fields.contains(Optional.of(Field.TIME)) ? Field.TIME : Field.GAP));
  }

  private long known() {
    return columns.stream().filter(Optional::isPresent).count();
  }

  /** A line's cells; none if its quotes are broken. */
  static List<String> cells(String line, char delimiter) {
    if (delimiter == ' ') {
      return List.of(line.strip().split("\\h+", -1));
    } else if (line.indexOf('"') < 0) {
      return List.of(StringUtils.splitPreserveAllTokens(line, delimiter));
    }
    try (CSVParser parser =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(delimiter)
            .setIgnoreSurroundingSpaces(true)
            .get()
            .parse(new StringReader(line))) {
      return parser.iterator().next().toList();
    } catch (IOException | UncheckedIOException broken) {
      return List.of();
    }
  }
}
