package io.queuecast.agent.ingest.flow;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import io.queuecast.agent.ingest.fields.Key;
import io.queuecast.agent.text.Texts;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The flow message of goflow and goflow2, read by its field numbers, so that one reader serves
 * every version.
 */
public final class FlowProtobuf {
  public static final int LONGEST = 1 << 16;

  private static final int TYPE_TAG = 8;
  private static final int LAST_TYPE = 4;
  private static final int V1_START = 38;

  /** Any real time is above this; the same numbers hold flags in other versions. */
  private static final long LEAST_TIME = 100_000_000;

  private static final Map<Integer, Key> KEYS =
      Map.ofEntries(
          entry(2, "timereceived"),
          entry(3, "sampling_rate"),
          entry(5, "timeflowend"),
          entry(6, "source"),
          entry(7, "destination"),
          entry(9, "bytes"),
          entry(10, "packets"),
          entry(11, "exporter"),
          entry(18, "in_interface"),
          entry(19, "out_interface"),
          entry(20, "protocol"),
          entry(21, "source_port"),
          entry(22, "destination_port"),
          entry(23, "tos"),
          entry(V1_START, "timeflowstart"),
          entry(63, "timeflowstartms"),
          entry(64, "timeflowendms"),
          entry(110, "time_received_ns"),
          entry(111, "time_flow_start_ns"),
          entry(112, "time_flow_end_ns"));

  private FlowProtobuf() {}

  private static Map.Entry<Integer, Key> entry(int number, String name) {
    return Map.entry(number, Key.known(name));
  }

  /** Whether a message begins here. Each starts with its type, in bytes that no text holds. */
  public static boolean isBare(byte[] bytes, int at) {
    return bytes.length > at + 1
        && bytes[at] == TYPE_TAG
        && bytes[at + 1] >= 1
        && bytes[at + 1] <= LAST_TYPE;
  }

  /** Whether a length begins here, and then a message. */
  public static boolean isPrefixed(byte[] bytes, int at) {
    return bytes.length > at && isBare(bytes, at + (bytes[at] < 0 ? 2 : 1));
  }

  /** Reads the next length-prefixed message, or returns null at the end. */
  public static byte @Nullable [] nextMessage(BufferedInputStream in) throws IOException {
    int first = in.read();
    if (first == '\n' && !isBare(Bytes.peek(in, 2), 0)) {
      first = in.read(); // In a file, a newline follows each message.
    }
    if (first < 0) {
      return null;
    }
    int length = CodedInputStream.readRawVarint32(first, in);
    if (length <= 0 || length > LONGEST) {
      throw new IOException(
          "a flow message claims "
              + Integer.toUnsignedString(length)
              + " bytes, and may have at most "
              + LONGEST);
    }
    return Bytes.exactly(in, length);
  }

  public static void decode(
      byte[] message,
      ArrivalFields fields,
      @Nullable String key,
      OptionalLong timestampNanos,
      ArrivalSink sink) {
    fields.clear();
    fields.producer = "goflow2";
    try {
      CodedInputStream in = CodedInputStream.newInstance(message);
      for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
        Key known = KEYS.get(WireFormat.getTagFieldNumber(tag));
        if (known != null && WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_VARINT) {
          long value = in.readUInt64();
          if (known.unitNanos() == 0 || value > LEAST_TIME) {
            fields.set(known, Long.toUnsignedString(value));
          }
        } else if (known != null
            && WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
          fields.set(known, Bytes.address(in.readByteArray()));
        } else if (!in.skipField(tag)) {
          throw new IOException("a group ends that never began");
        }
      }
    } catch (IOException e) {
      sink.reject(
          Rejection.MALFORMED,
          "not a whole flow message: " + Texts.quote(String.valueOf(e.getMessage())));
      return;
    }
    // What is 0 is left out of a message.
    fields.set(Key.known("ip_tos"), "0");
    fields.set(Key.known("samplingrate"), "0");
    fields.set(Key.known("frame_len"), "0");
    fields.emit(key, timestampNanos, sink);
  }
}
