package io.queuecast.agent.ingest.source;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.TraceReader;
import io.queuecast.agent.ingest.capture.CaptureReader;
import io.queuecast.agent.ingest.json.JsonReader;
import io.queuecast.agent.ingest.table.TableReader;
import io.queuecast.agent.text.Texts;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;

/** Recognises a file by its first bytes, whatever its name. */
final class Formats {

  private static final int LOOKED_AT = 1 << 12;

  private static final TraceReader EMPTY =
      new TraceReader() {
        @Override
        public boolean read(ArrivalSink sink) {
          return false;
        }

        @Override
        public String format() {
          return "empty";
        }

        @Override
        public long position() {
          return 0;
        }
      };

  private Formats() {}

  static TraceReader reader(InputStream file, InputSettings settings) throws IOException {
    BufferedInputStream in = Bytes.unpacked(file);
    byte[] head = Bytes.peek(in, 4);
    String mark = HexFormat.of().formatHex(head);
    if (mark.matches("504b0304|d0cf11e0|fd377a58|02214c18|377abcaf")) {
      throw new IOException(
          "this is an archive or a workbook; only gzip, zstd, lz4 and bzip2 are read, so unpack it"
              + " or save it as CSV");
    } else if (mark.matches("0ca50.00")) {
      throw new IOException(
          "this is one of nfcapd's files; convert it with `nfdump -r FILE -o csv`");
    } else if (CaptureReader.reads(head)) {
      return new CaptureReader(in, settings);
    } else if (MessageReader.reads(head)) {
      return new MessageReader(in, head, settings);
    }
    BufferedReader text = Texts.reader(in);
    String start = start(text);
    if (Texts.isBinary(start)) {
      throw new IOException(
          "this is binary data in no format that is read, starting with the bytes "
              + mark
              + " in hexadecimal; if it is a capture, `editcap -F pcapng` converts it");
    } else if (start.isBlank() && start.length() < LOOKED_AT) {
      return EMPTY;
    }
    return start.strip().startsWith("{") || start.strip().startsWith("[")
        ? new JsonReader(text, start.strip().startsWith("["), settings)
        : TableReader.of(text, settings);
  }

  /**
   * The first text, which is left to be read again. A pipe is waited for only until that is not
   * blank.
   */
  private static String start(BufferedReader text) throws IOException {
    StringBuilder start = new StringBuilder();
    text.mark(LOOKED_AT + 1);
    for (boolean blank = true; start.length() < LOOKED_AT && (blank || text.ready()); ) {
      int next = text.read();
      if (next < 0) {
        break;
      }
      start.append((char) next);
      blank &= Character.isWhitespace(next);
    }
    text.reset();
    return start.toString();
  }
}
