package io.queuecast.agent.ingest.capture;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.TraceReader;
import io.queuecast.forecast.Arrival;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Reads pcap and pcapng, in either byte order, as a stream. */
public final class CaptureReader implements TraceReader {
  private static final int MICROS = 0xA1B2C3D4;
  private static final int NANOS = 0xA1B23C4D;
  private static final int SECTION = 0x0A0D0D0A;
  private static final int SECTION_ORDER = 0x1A2B3C4D;
  private static final int INTERFACE = 1;
  private static final int OLD_PACKET = 2;
  private static final int SIMPLE_PACKET = 3;
  private static final int PACKET = 6;
  private static final int RESOLUTION_OPTION = 9;
  private static final int OFFSET_OPTION = 14;
  private static final int MOST_INTERFACES = 65_536;
  private static final BigInteger SECOND = BigInteger.valueOf(1_000_000_000);

  private record Port(int linkType, BigInteger ticksPerSecond, long offsetSeconds) {}

  private final BufferedInputStream in;
  private final CapturedPacket packet;
  private final boolean blocks;
  private final List<Port> ports = new ArrayList<>();
  private ByteOrder order = ByteOrder.BIG_ENDIAN;
  private long records;

  public CaptureReader(BufferedInputStream in, InputSettings settings) throws IOException {
    this.in = in;
    packet = new CapturedPacket(settings);
    int magic = ByteBuffer.wrap(Bytes.peek(in, 4)).getInt();
    blocks = magic == SECTION;
    if (!blocks) {
      order = magic == MICROS || magic == NANOS ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
      ByteBuffer header = next(24);
      ports.add(
          new Port(
              header.getInt(20) & 0xFFFF,
              BigInteger.TEN.pow(header.getInt(0) == NANOS ? 9 : 6),
              0));
    }
  }

  public static boolean reads(byte[] head) {
    int magic = head.length < 4 ? 0 : ByteBuffer.wrap(head).getInt();
    return magic == SECTION
        || IntStream.of(MICROS, NANOS)
            .anyMatch(known -> known == magic || known == Integer.reverseBytes(magic));
  }

  @Override
  public boolean read(ArrivalSink sink) throws IOException {
    if (Bytes.peek(in, 1).length == 0) {
      return false;
    }
    records++;
    if (blocks) {
      try {
        readBlock(sink);
      } catch (IndexOutOfBoundsException e) {
        throw new IOException("a block is too short for its contents", e);
      }
    } else {
      ByteBuffer header = next(16);
      Port port = ports.get(0);
      long ticks = unsigned(header, 0) * port.ticksPerSecond.longValue() + unsigned(header, 4);
      emit(0, ticks, unsigned(header, 12), next(unsigned(header, 8)), sink);
    }
    return true;
  }

  private void readBlock(ArrivalSink sink) throws IOException {
    ByteBuffer head = next(12);
    if (head.getInt(0) == SECTION) {
      order =
          head.order(ByteOrder.BIG_ENDIAN).getInt(8) == SECTION_ORDER
              ? ByteOrder.BIG_ENDIAN
              : ByteOrder.LITTLE_ENDIAN;
      ports.clear();
    }
    long length = unsigned(head.order(order), 4);
    if (length < 12 || length % 4 != 0) {
      throw new IOException("a block has the impossible length " + length);
    }
    ByteBuffer rest = next(length - 12);
    if (length > 12 && unsigned(rest, rest.limit() - 4) != length) {
      throw new IOException("a block's two lengths differ");
    }
    int type = head.getInt(0);
    if (type == INTERFACE && ports.size() < MOST_INTERFACES) {
      ports.add(port(head.getShort(8) & 0xFFFF, rest));
    } else if (type == PACKET || type == OLD_PACKET) {
      emit(
          type == PACKET ? head.getInt(8) : head.getShort(8),
          unsigned(rest, 0) << 32 | unsigned(rest, 4),
          unsigned(rest, 12),
          rest.slice(16, rest.getInt(8)),
          sink);
    } else if (type == SIMPLE_PACKET) {
      sink.reject(Rejection.BAD_TIME, "a simple packet block has no time");
    }
  }

  private static Port port(int linkType, ByteBuffer body) {
    BigInteger ticks = BigInteger.TEN.pow(6);
    long offset = 0;
    for (int at = 4;
        at + 8 <= body.limit() && body.getShort(at) != 0;
        at += 4 + (((body.getShort(at + 2) & 0xFFFF) + 3) & ~3)) {
      if (body.getShort(at) == RESOLUTION_OPTION) {
        ticks =
            (body.get(at + 4) < 0 ? BigInteger.TWO : BigInteger.TEN).pow(body.get(at + 4) & 0x7F);
      } else if (body.getShort(at) == OFFSET_OPTION) {
        offset = body.getLong(at + 4);
      }
    }
    return new Port(linkType, ticks, offset);
  }

  private void emit(int index, long ticks, long length, ByteBuffer captured, ArrivalSink sink) {
    if (index < 0 || index >= ports.size()) {
      sink.reject(Rejection.MALFORMED, "a packet is from an interface that was not described");
      return;
    }
    Port port = ports.get(index);
    BigInteger nanos =
        BigInteger.valueOf(ticks)
            .multiply(SECOND)
            .divide(port.ticksPerSecond)
            .add(BigInteger.valueOf(port.offsetSeconds).multiply(SECOND));
    if (ticks < 0 || nanos.abs().compareTo(BigInteger.valueOf(Arrival.LATEST_NANOS)) > 0) {
      sink.reject(Rejection.BAD_TIME, "the time is out of range");
    } else {
      packet.emit(
          nanos.longValue(),
          length,
          index,
          port.linkType,
          captured.order(ByteOrder.BIG_ENDIAN),
          sink);
    }
  }

  private ByteBuffer next(long count) throws IOException {
    if (count > Bytes.LONGEST_RECORD) {
      throw new IOException("a record claims " + count + " bytes, and may have at most 16 MiB");
    }
    return ByteBuffer.wrap(Bytes.exactly(in, (int) count)).order(order);
  }

  private static long unsigned(ByteBuffer bytes, int at) {
    return Integer.toUnsignedLong(bytes.getInt(at));
  }

  @Override
  public String format() {
    return blocks ? "pcapng" : "pcap";
  }

  @Override
  public long position() {
    return records;
  }
}
