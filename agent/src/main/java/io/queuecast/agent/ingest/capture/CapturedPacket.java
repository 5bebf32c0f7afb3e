package io.queuecast.agent.ingest.capture;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import java.nio.ByteBuffer;
import java.util.OptionalLong;
import java.util.Set;

/** Turns a captured frame into an arrival, with what its headers say for the rules. */
final class CapturedPacket {
  private static final int IPV4 = 0x0800;
  private static final int IPV6 = 0x86DD;
  private static final Set<Integer> VLAN_TAGS = Set.of(0x8100, 0x88A8, 0x9100);
  private static final int TCP = 6;
  private static final Set<Integer> WITH_PORTS = Set.of(TCP, 17, 132);

  /** A frame above this is no jumbo frame, so the host's offload has merged it. */
  private static final int LARGEST_FRAME = 9216;

  private final ArrivalFields fields;
  private final int mss;

  CapturedPacket(InputSettings settings) {
    fields = new ArrivalFields(settings, true);
    mss = settings.mss();
  }

  /**
   * The length is the frame's own; only its first bytes may have been captured.
   *
   * @param lost the packets that the capture dropped before it
   */
  void emit(
      long timeNanos,
      long length,
      int port,
      int linkType,
      ByteBuffer frame,
      long lost,
      ArrivalSink sink) {
    fields.clear();
    if (lost > 0) {
      fields.set(Field.CAPTURE_DROPS, lost);
    }
    fields.set(Field.IN_INTERFACE, port);
    long headers = 0;
    try {
      int ip = ipStart(linkType, frame);
      headers = ip < 0 ? 0 : readIp(frame, ip);
    } catch (IndexOutOfBoundsException capturedTooLittle) {
      sink.note("some frames were captured too short to show their addresses and ports");
    }
    long packets = mss > 0 && headers > 0 ? Math.max(1, (length - headers + mss - 1) / mss) : 1;
    if (packets == 1 && length > LARGEST_FRAME) {
      sink.note(
          "some frames are too large for any wire, so the host has merged packets; turn off GRO and"
              + " TSO, or split them with --mss 1460");
    }
    fields.set(Field.PACKETS, packets);
    fields.set(Field.BYTES, length + (packets - 1) * headers);
    fields.emit(null, OptionalLong.of(timeNanos), sink);
  }

  /** Where the IP header starts, or −1 if there is none. */
  private static int ipStart(int linkType, ByteBuffer frame) {
    return switch (linkType) {
      case 0, 108 -> 4; // Loopback.
      case 1 -> afterEtherType(frame, 12, 14);
      case 12, 101, 228, 229 -> 0; // Raw IP.
      case 113 -> afterEtherType(frame, 14, 16); // Linux's "any" device, in its two versions.
      case 276 -> afterEtherType(frame, 0, 20);
      default -> -1;
    };
  }

  private static int afterEtherType(ByteBuffer frame, int typeAt, int payload) {
    int type = frame.getChar(typeAt);
    int at = payload;
    for (; VLAN_TAGS.contains(type); at += 4) {
      type = frame.getChar(at + 2);
    }
    return type == IPV4 || type == IPV6 ? at : -1;
  }

  /** Returns the length of all the headers if this is TCP, and else 0. */
  private int readIp(ByteBuffer frame, int at) {
    int version = (frame.get(at) & 0xFF) >> 4;
    if (version != 4 && version != 6) {
      return 0;
    }
    boolean four = version == 4;
    int protocol = frame.get(at + (four ? 9 : 6)) & 0xFF;
    fields.set(Field.PROTOCOL, protocol);
    fields.set(Field.DSCP, frame.getChar(at) >> (four ? 2 : 6) & 0x3F);
    byte[] address = new byte[four ? 4 : 16];
    frame.get(at + (four ? 12 : 8), address);
    fields.set(Field.SOURCE, Bytes.address(address));
    frame.get(at + (four ? 16 : 24), address);
    fields.set(Field.DESTINATION, Bytes.address(address));
    int transport = at + (four ? 4 * (frame.get(at) & 15) : 40);
    boolean laterFragment = four && (frame.getChar(at + 6) & 0x1FFF) != 0;
    if (laterFragment || !WITH_PORTS.contains(protocol)) {
      return 0;
    }
    fields.set(Field.SOURCE_PORT, (int) frame.getChar(transport));
    fields.set(Field.DESTINATION_PORT, (int) frame.getChar(transport + 2));
    return protocol == TCP ? transport + 4 * ((frame.get(transport + 12) & 0xFF) >> 4) : 0;
  }
}
