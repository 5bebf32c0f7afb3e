package io.queuecast.agent.ingest;

import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Texts;
import java.io.IOException;
import java.io.Reader;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Reads arrivals from CSV whose header names their fields. */
final class CsvTrace {
  private final String name;
  private final Rejections rejections;
  private final CSVParser parser;
  private final Iterator<CSVRecord> rows;
  private final ArrivalFields fields = new ArrivalFields();

  /** For each column, its index in {@link ArrivalFields#NAMES}, or −1. */
  private final int[] columns;

  CsvTrace(String name, Reader text, Rejections rejections) throws IOException {
    this.name = name;
    this.rejections = rejections;
    parser = CSVFormat.DEFAULT.parse(text);
    rows = parser.iterator();
    List<String> header = rows.hasNext() ? rows.next().toList() : List.of();
    columns =
        header.stream()
            .mapToInt(cell -> ArrivalFields.NAMES.indexOf(cell.strip().toLowerCase(Locale.ROOT)))
            .toArray();
    if (IntStream.of(columns).noneMatch(field -> field == ArrivalFields.TIME)) {
      throw new BadInputException(
          name
              + ":1: expected a CSV header with a 'time' column, but found "
              + Texts.quote(String.join(",", header)));
    }
  }

  @Nullable StreamArrival next() {
    while (rows.hasNext()) {
      CSVRecord row = rows.next();
      try {
        if (row.size() != columns.length) {
          throw new BadRecordException(
              Rejection.MALFORMED, row.size() + " cells where the header has " + columns.length);
        }
        fields.clear();
        for (int i = 0; i < columns.length; i++) {
          if (columns[i] >= 0) {
            fields.set(columns[i], row.get(i));
          }
        }
        return fields.read(null, OptionalLong.empty());
      } catch (BadRecordException e) {
        rejections.add(
            e.reason, () -> name + ":" + parser.getCurrentLineNumber() + ": " + e.problem);
      }
    }
    return null;
  }
}
