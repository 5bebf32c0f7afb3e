package io.queuecast.agent.ingest.table;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.TraceReader;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import io.queuecast.agent.ingest.fields.Lines;
import io.queuecast.agent.text.Texts;
import java.io.IOException;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads what tcpdump prints. Only with {@code -e} does that hold a frame's own length. */
final class TcpdumpText implements TraceReader {
  private static final int LONGEST_LINE = 2000;
  private static final Pattern PACKET =
      Pattern.compile(
          " ?((?:\\d{4}-\\d\\d-\\d\\d )?[\\d:]+\\.\\d+) (?:(\\S+) +(In|Out|B|M|P)"
              + " +)?((?:IP6?|ARP,|ifindex|(?:\\p{XDigit}{2}:){5}\\p{XDigit}{2}) .*)");
  private static final Pattern FRAME = Pattern.compile("ethertype [^,]+, length (\\d{1,8}):");
  private static final Pattern IP_PACKET =
      Pattern.compile("proto \\S+ \\(\\d+\\), length (\\d{1,8})");
  private static final Pattern PAYLOAD = Pattern.compile("(UDP,|Flags \\[).*?length (\\d{1,8})");
  private static final Pattern ENDS =
      Pattern.compile(
          "([\\d.]{7,15}|[\\p{XDigit}:]+)\\.(\\d{1,5}) >"
              + " ([\\d.]{7,15}|[\\p{XDigit}:]+)\\.(\\d{1,5}): ");

  private final Lines lines;
  private final ArrivalFields fields;

  TcpdumpText(Lines lines, InputSettings settings) {
    this.lines = lines;
    fields = new ArrivalFields(settings, true);
  }

  static boolean reads(String line) {
    return PACKET.matcher(start(line)).matches();
  }

  private static String start(String line) {
    return line.substring(0, Math.min(line.length(), LONGEST_LINE));
  }

  @Override
  public boolean read(ArrivalSink sink) throws IOException {
    String line = lines.next();
    if (line == null) {
      fields.end(sink);
      return false;
    }
    Matcher packet = PACKET.matcher(start(line));
    if (packet.matches()) {
      fields.clear();
      fields.set(Field.TIME, packet.group(1));
      if (packet.group(2) != null) {
        fields.set(Field.INTERFACE_NAME, packet.group(2));
        fields.set(Field.DIRECTION, packet.group(3).equals("Out") ? "out" : "in");
      }
      read(packet.group(4), sink);
      fields.emit(null, OptionalLong.empty(), sink);
    } else if (!line.isBlank() && !Character.isWhitespace(line.charAt(0))) {
      sink.reject(Rejection.MALFORMED, "not a packet as tcpdump prints it: " + Texts.quote(line));
    }
    return true;
  }

  private void read(String text, ArrivalSink sink) {
    Matcher ends = ENDS.matcher(text);
    if (ends.find() && !ends.group(1).matches("\\d+\\.\\d+\\.\\d+")) {
      fields.set(Field.SOURCE, ends.group(1));
      fields.set(Field.SOURCE_PORT, ends.group(2));
      fields.set(Field.DESTINATION, ends.group(3));
      fields.set(Field.DESTINATION_PORT, ends.group(4));
    }
    Matcher frame = FRAME.matcher(text);
    Matcher ip = IP_PACKET.matcher(text);
    Matcher payload = PAYLOAD.matcher(text);
    boolean hasPayload = payload.find();
    boolean udp = hasPayload && payload.group(1).equals("UDP,");
    if (hasPayload) {
      fields.set(Field.PROTOCOL, udp ? "udp" : "tcp");
    }
    if (frame.find()) {
      fields.set(Field.BYTES, frame.group(1));
      return;
    } else if (ip.find()) {
      fields.set(Field.BYTES, 14 + Long.parseLong(ip.group(1)));
    } else if (hasPayload) {
      int headers =
          14 + (text.startsWith("IP6") ? 40 : 20) + (udp ? 8 : text.contains("TS val") ? 32 : 20);
      fields.set(Field.BYTES, headers + Long.parseLong(payload.group(2)));
    }
    sink.note(
        "tcpdump's text has no frame lengths without -e, so the usual Ethernet, IP and UDP or TCP"
            + " headers are added; its capture (-w) is exact");
  }

  @Override
  public String format() {
    return "tcpdump-text";
  }

  @Override
  public long position() {
    return lines.number();
  }
}
