package io.queuecast.agent.ingest.fields;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.text.Texts;
import java.util.regex.Pattern;

/** Finds among a record's unknown keys those that look like its count or its size. */
public final class UnusedKeys {
  private static final int LONGEST = 64;
  private static final Pattern COUNT =
      Pattern.compile("(?i).*(pkts|packets|(n|num|no).?(pkt|packet)|count|cnt|frames).*|n|pkt");
  private static final Pattern SIZE = Pattern.compile("(?i).*(byt|octet|len|size).*");

  private String count = "";
  private String size = "";

  public void add(String name) {
    if (name.length() <= LONGEST && SIZE.matcher(name).matches()) {
      size = size.isEmpty() ? name : size;
    } else if (name.length() <= LONGEST && COUNT.matcher(name).matches()) {
      count = count.isEmpty() ? name : count;
    }
  }

  /** Says so if the record lacks a field that one of them may hold. */
  public void tell(ArrivalFields record, ArrivalSink sink) {
    if (!count.isEmpty() && !record.has(Field.PACKETS)) {
      sink.note(remark(count, "a count, and each record is taken as one packet", Field.PACKETS));
    }
    if (!size.isEmpty() && !record.has(Field.BYTES)) {
      sink.note(remark(size, "a size, and is not used", Field.BYTES));
    }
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
