package io.queuecast.agent.ingest;

import inet.ipaddr.ipv6.IPv6Address;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** Helpers for binary input. */
public final class Bytes {
  /** The most that one record may take. Kafka's own default limit is a sixteenth of it. */
  public static final int LONGEST_RECORD = 16 << 20;

  private Bytes() {}

  /** Up to so many bytes, which are left to be read again. */
  public static byte[] peek(BufferedInputStream in, int count) throws IOException {
    in.mark(count);
    byte[] bytes = in.readNBytes(count);
    in.reset();
    return bytes;
  }

  public static byte[] exactly(InputStream in, int count) throws IOException {
    byte[] bytes = in.readNBytes(count);
    if (bytes.length < count) {
      throw new EOFException("the last record is cut short");
    }
    return bytes;
  }

  /** An IPv4 or IPv6 address as collectors print it; empty if it is neither. */
  public static String address(byte[] bytes) {
    if (bytes.length == 4) {
      return (bytes[0] & 255)
          + "."
          + (bytes[1] & 255)
          + "."
          + (bytes[2] & 255)
          + "."
          + (bytes[3] & 255);
    }
    return bytes.length == 16 ? new IPv6Address(bytes).toCanonicalString() : "";
  }
}
