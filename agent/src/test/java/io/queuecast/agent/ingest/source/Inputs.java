package io.queuecast.agent.ingest.source;

import com.google.protobuf.CodedOutputStream;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.batch.BinaryBatch;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Seconds;
import io.queuecast.forecast.Arrival;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;

/** Writes each format as its producer does, and reads bytes as a file. */
final class Inputs {
  static final long NEW_YEAR = 1_767_225_600_000_000_000L;

  enum Format {
    CSV,
    JSON,
    BINARY,
    PCAP,
    PCAPNG,
    GOFLOW_JSON,
    GOFLOW_PROTOBUF,
    PMACCT,
    TSHARK_EK,
    TSHARK_FIELDS,
    WIRESHARK
  }

  private Inputs() {}

  static List<StreamArrival> read(byte[] bytes, InputSettings settings, Rejections rejections) {
    List<StreamArrival> rows = new ArrayList<>();
    try (Trace trace =
        new Trace("t", bytes.length, new ByteArrayInputStream(bytes), settings, rejections)) {
      for (StreamArrival row = trace.next(); row != null; row = trace.next()) {
        rows.add(row);
      }
    } catch (IOException e) {
      throw BadInputException.of("t", e);
    }
    return rows;
  }

  static Rejections quiet() {
    return new Rejections(InstantSource.system(), line -> {});
  }

  static byte[] write(Format format, List<Arrival> packets) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(header(format));
    for (Arrival packet : packets) {
      out.write(row(format, packet));
    }
    return out.toByteArray();
  }

  private static byte[] header(Format format) {
    return switch (format) {
      case CSV -> utf8("time,bytes\n");
      case TSHARK_FIELDS -> utf8("frame.len\tframe.time_epoch\n");
      case WIRESHARK -> utf8("\"No.\",\"Time\",\"Length\",\"Info\"\r\n");
      case PCAP ->
          little(24).putInt(0xA1B23C4D).putInt(0x40002).putLong(0).putInt(64).putInt(1).array();
      case PCAPNG ->
          ByteBuffer.allocate(56)
              .putInt(0x0A0D0D0A)
              .putInt(28)
              .putInt(0x1A2B3C4D)
              .putInt(0x10000)
              .putLong(-1)
              .putInt(28)
              .putInt(1)
              .putInt(28)
              .putInt(0x10000)
              .putInt(64)
              .putInt(0x90001)
              .putInt(9 << 24)
              .putInt(28)
              .array();
      default -> new byte[0];
    };
  }

  private static byte[] row(Format format, Arrival packet) throws IOException {
    long nanos = packet.timeNanos();
    String time = Seconds.format(nanos);
    int size = (int) packet.bytes();
    return switch (format) {
      case CSV -> utf8(time + "," + size + "\n");
      case TSHARK_FIELDS -> utf8(size + "\t" + time + "\n");
      case WIRESHARK -> utf8("\"1\",\"%s\",\"%d\",\"a \"\"b\"\", c\"\r\n".formatted(time, size));
      case JSON -> utf8("{\"time\": %s, \"bytes\": %d}\n".formatted(time, size));
      case GOFLOW_JSON ->
          utf8(
              "{\"time_flow_start_ns\":%d,\"time_flow_end_ns\":%1$d,\"bytes\":%d,\"packets\":1}\n"
                  .formatted(nanos, size));
      case PMACCT ->
          utf8(
              "{\"event_type\": \"purge\", \"timestamp_start\": \"%s\", \"timestamp_end\": \"0.000000\", \"bytes\": %d}\n"
                  .formatted(Instant.EPOCH.plusNanos(nanos), size));
      case TSHARK_EK ->
          utf8(
              "{\"index\":{}}\n{\"timestamp\":\"1\",\"layers\":{\"frame_time_epoch\":[\"%s\"],\"frame_len\":[\"%d\"]}}\n"
                  .formatted(time, size));
      case PCAP ->
          little(80)
              .putInt((int) (nanos / 1_000_000_000))
              .putInt((int) (nanos % 1_000_000_000))
              .putInt(64)
              .putInt(size)
              .put(frame())
              .array();
      case PCAPNG ->
          ByteBuffer.allocate(96)
              .putInt(6)
              .putInt(96)
              .putInt(0)
              .putLong(nanos)
              .putInt(64)
              .putInt(size)
              .put(frame())
              .putInt(96)
              .array();
      case GOFLOW_PROTOBUF -> flow(nanos, size);
      case BINARY -> {
        BinaryBatch batch = new BinaryBatch();
        batch.add("s", packet);
        yield batch.toBytes();
      }
    };
  }

  /** TCP from 10.1.2.3:5000 to 192.0.2.9:443 with DSCP 46, in a VLAN. */
  private static byte[] frame() {
    return ByteBuffer.allocate(64)
        .position(12)
        .putInt(0x81000007)
        .putShort((short) 0x0800)
        .putInt(0x45B80000)
        .putInt(0)
        .putInt(0x40060000)
        .putInt(0x0A010203)
        .putInt(0xC0000209)
        .putInt(5000 << 16 | 443)
        .putLong(0)
        .put((byte) 0x50)
        .array();
  }

  private static byte[] flow(long nanos, int size) throws IOException {
    ByteArrayOutputStream message = new ByteArrayOutputStream();
    CodedOutputStream fields = CodedOutputStream.newInstance(message);
    fields.writeEnum(1, 1);
    fields.writeUInt64(3, 1);
    fields.writeUInt64(9, size);
    fields.writeUInt64(38, 2); // IP flags, where the first version had the start.
    fields.writeByteArray(
        1000, new byte[size % 200]); // So that the length takes every value, { and [ too.
    fields.writeUInt64(110, nanos);
    fields.flush();
    ByteArrayOutputStream framed = new ByteArrayOutputStream();
    CodedOutputStream out = CodedOutputStream.newInstance(framed);
    out.writeByteArrayNoTag(message.toByteArray());
    out.writeRawByte('\n');
    out.flush();
    return framed.toByteArray();
  }

  private static ByteBuffer little(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
  }

  static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
