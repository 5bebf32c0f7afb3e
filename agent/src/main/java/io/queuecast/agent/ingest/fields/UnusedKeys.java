package io.queuecast.agent.ingest.fields;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Finds among a record's unknown keys those that look like its count or its size. */
public final class UnusedKeys {
  private static final int LONGEST = 64;
  private static final Pattern SIZE = Pattern.compile("(?i)byt|octet|len|size");
  private static final Pattern COUNT =
      Pattern.compile(
          "(?i)pkts|packets|(n|num|no).?(pkt|packet)|(?<!ac)count(?!ry)|cnt|frames|^n$|^pkt$");

  private final List<String> names = new ArrayList<>();

  /**
   * The names that were last looked at, and what was found. One record's are mostly the next one's.
   */
  private List<String> judged = List.of();

  private Optional<String> count = Optional.empty();
  private Optional<String> size = Optional.empty();

  public void clear() {
    names.clear();
  }

  public void add(String name) {
    if (name.length() <= LONGEST) {
      names.add(name);
    }
  }

  /** Says so if the record lacks a field that one of them may hold. */
  public void tell(ArrivalFields record, ArrivalSink sink) {
    if (record.has(Field.PACKETS) && record.has(Field.BYTES)) {
      return;
    } else if (!names.equals(judged)) {
      judged = List.copyOf(names);
      size =
          names.stream()
              .filter(SIZE.asPredicate())
              .findFirst()
              .map(name -> remark(name, "a size, and is not used", Field.BYTES));
      count =
          names.stream()
              .filter(COUNT.asPredicate().and(SIZE.asPredicate().negate()))
              .findFirst()
              .map(
                  name ->
                      remark(
                          name, "a count, and each record is taken as one packet", Field.PACKETS));
    }
    count.filter(any -> !record.has(Field.PACKETS)).ifPresent(sink::note);
    size.filter(any -> !record.has(Field.BYTES)).ifPresent(sink::note);
  }

  private static String remark(String name, String likeness, Field field) {
    return Texts.quote(name)
        + " looks like "
        + likeness
        + "; --field "
        + Texts.quote(field.setting() + "=" + name)
        + " uses it";
  }
}
