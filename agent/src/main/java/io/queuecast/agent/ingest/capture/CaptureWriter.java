package io.queuecast.agent.ingest.capture;

import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Writes one interface's packets as pcapng, which unlike pcap can say what the capture dropped. */
public final class CaptureWriter {
  private static final int ETHERNET = 1;
  private static final int RAW_IP = 101;

  /** Times are in units of ten to the minus this. */
  private static final byte NANOSECONDS = 9;

  private final DataOutputStream out;

  /** Starts a capture of frames with an Ethernet header, or else of bare IP packets. */
  public CaptureWriter(OutputStream target, String interfaceName, boolean ethernet)
      throws IOException {
    out = new DataOutputStream(new BufferedOutputStream(target, 1 << 16));
    block(
        Pcapng.SECTION,
        ByteBuffer.allocate(16)
            .putInt(Pcapng.SECTION_ORDER)
            .putShort((short) 1)
            .putShort((short) 0)
            .putLong(-1));
    byte[] name = interfaceName.getBytes(StandardCharsets.UTF_8);
    ByteBuffer port =
        ByteBuffer.allocate(24 + Pcapng.padded(name.length))
            .putShort((short) (ethernet ? ETHERNET : RAW_IP))
            .putShort((short) 0)
            .putInt(0);
    block(
        Pcapng.INTERFACE,
        option(
            option(port, Pcapng.NAME_OPTION, name),
            Pcapng.RESOLUTION_OPTION,
            new byte[] {NANOSECONDS}));
  }

  /** Writes a packet of some length, of which the first bytes were kept. */
  public void packet(long timeNanos, int length, byte[] kept) throws IOException {
    block(
        Pcapng.PACKET,
        ByteBuffer.allocate(20 + Pcapng.padded(kept.length))
            .putInt(0)
            .putLong(timeNanos)
            .putInt(kept.length)
            .putInt(length)
            .put(kept));
  }

  /** Says how many packets the capture has dropped since it began. */
  public void dropped(long timeNanos, long packets) throws IOException {
    block(
        Pcapng.STATISTICS,
        option(
            ByteBuffer.allocate(28).putInt(0).putLong(timeNanos),
            Pcapng.SYSTEM_DROPS_OPTION,
            ByteBuffer.allocate(Long.BYTES).putLong(packets).array()));
  }

  public void flush() throws IOException {
    out.flush();
  }

  private static ByteBuffer option(ByteBuffer body, int code, byte[] value) {
    return body.putShort((short) code)
        .putShort((short) value.length)
        .put(Arrays.copyOf(value, Pcapng.padded(value.length)));
  }

  /** The body's unwritten end is its padding, or the zeros that end its options. */
  private void block(int type, ByteBuffer body) throws IOException {
    int length = body.capacity() + 3 * Integer.BYTES;
    out.writeInt(type);
    out.writeInt(length);
    out.write(body.array(), body.arrayOffset(), body.capacity());
    out.writeInt(length);
  }
}
