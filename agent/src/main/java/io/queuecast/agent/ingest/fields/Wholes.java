package io.queuecast.agent.ingest.fields;

import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.text.Texts;
import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads counts and sizes. */
public final class Wholes {
  private static final Pattern ZERO_DECIMALS = Pattern.compile("(\\d+)[.,](?:0{1,2}|0{4,})");
  private static final Pattern THOUSANDS =
      Pattern.compile("[1-9]\\d{0,2}([,.'’\\h])\\d{3}(\\1\\d{3})*");

  private Wholes() {}

  static long within(Field field, String text, long least, long most) throws BadRecordException {
    long value;
    try {
      value = Long.parseLong(text);
    } catch (NumberFormatException notPlain) {
      value = spelled(field.key(), text);
    }
    if (value < least || value > most) {
      throw new BadRecordException(
          Rejection.BAD_VALUE,
          field.key()
              + " "
              + Texts.quote(text)
              + " is not a whole number from "
              + least
              + " to "
              + most);
    }
    return value;
  }

  /** A whole number as spreadsheets and data frames write it, or −1. */
  public static long spelled(String name, String text) throws BadRecordException {
    if (text.length() > 32) {
      return -1;
    } else if (text.matches("[1-9]\\d{0,2}[.,]000")) {
      throw new BadRecordException(
          Rejection.BAD_VALUE,
          name
              + " "
              + Texts.quote(text)
              + " could have decimals or a thousands separator; save it in plain digits",
          true);
    }
    Matcher zeros = ZERO_DECIMALS.matcher(text);
    try {
      return zeros.matches()
          ? Long.parseLong(zeros.group(1))
          : THOUSANDS.matcher(text).matches()
              ? Long.parseLong(text.replaceAll("\\D", ""))
              : new BigDecimal(text).longValueExact();
    } catch (NumberFormatException | ArithmeticException e) {
      return -1;
    }
  }
}
