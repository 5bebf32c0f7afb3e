package io.queuecast.agent.ingest.capture;

import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.Tunnel;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import java.nio.ByteBuffer;
import java.util.Set;

/**
 * Walks a captured frame's headers, from its link layer to its ports, and sets the fields that
 * rules go by. Link types are those of tcpdump's list.
 */
final class Headers {
  private static final int IPV4 = 0x0800;
  private static final int IPV6 = 0x86DD;
  private static final int BRIDGED = 0x6558;
  private static final int ERSPAN = 0x88BE;
  private static final int ERSPAN_III = 0x22EB;
  private static final int TCP = 6;
  private static final int UDP = 17;
  private static final int GRE = 47;
  private static final int SCTP = 132;
  private static final int IPV6_FRAGMENT = 44;
  private static final Set<Integer> IPV6_OPTIONS = Set.of(0, 43, IPV6_FRAGMENT, 60);

  /** Linux's numbers for Ethernet and loopback. */
  private static final Set<Integer> ETHERNET_HARDWARE = Set.of(1, 772);

  /** IANA's, and the one that Linux uses by default. */
  private static final Set<Integer> VXLAN_PORTS = Set.of(4789, 8472);

  /** Past so many tags, labels and tunnels, a frame counts as having no IP header. */
  private static final int MOST_LAYERS = 32;

  private final ByteBuffer frame;
  private final ArrivalFields fields;
  private final Set<Tunnel> unwrap;
  private int layers;

  /**
   * The bytes that were not on the link: the capture's own header, and the tunnels that were
   * unwrapped.
   */
  int wrapping;

  /** Where the innermost IP packet says that it ends, or 0. */
  int ipEnd;

  /** Where TCP's payload starts, or 0 if this is not TCP. */
  int tcpPayload;

  Headers(ByteBuffer frame, ArrivalFields fields, Set<Tunnel> unwrap) {
    this.frame = frame;
    this.fields = fields;
    this.unwrap = unwrap;
  }

  /**
   * Returns false if the link type is not known.
   *
   * @throws IndexOutOfBoundsException if too little of the frame was captured
   */
  boolean read(int linkType) {
    switch (linkType) {
      case 0, 108 -> ip(4); // Loopback.
      case 1 -> ethernet(0);
      case 9, 50 -> ppp(0);
      case 12, 14, 101, 228, 229 -> ip(0);
      case 51 -> ppp(6); // PPPoE with no Ethernet.
      case 104 -> payload(frame.getChar(2), 4); // Cisco's HDLC.
      case 105 -> wifi(0);
      case 113 ->
          cooked(
              frame.getChar(2),
              frame.getChar(14),
              16); // Linux's "any" device, in its two versions.
      case 276 -> cooked(frame.getChar(8), frame.getChar(0), 20);
      case 127, 192 -> { // Radiotap and PPI.
        wrapping = Character.reverseBytes(frame.getChar(2));
        wifi(wrapping);
      }
      case 204 -> ppp(1);
      default -> {
        return false;
      }
    }
    return true;
  }

  private int octet(int at) {
    return frame.get(at) & 0xFF;
  }

  /** The capture's header stands in for the device's own, which is Ethernet's or none. */
  private void cooked(int hardware, int etherType, int length) {
    wrapping = length - (ETHERNET_HARDWARE.contains(hardware) ? 14 : 0);
    payload(etherType, length);
  }

  private void ethernet(int at) {
    payload(frame.getChar(at + 12), at + 14);
  }

  private void payload(int etherType, int at) {
    if (++layers > MOST_LAYERS) {
      return;
    }
    switch (etherType) {
      case IPV4, IPV6 -> ip(at);
      case 0x8100, 0x88A8, 0x9100, 0x9200 -> payload(frame.getChar(at + 2), at + 4); // VLAN tags.
      case 0x8847, 0x8848 -> mpls(at);
      case 0x8864 -> ppp(at + 6);
      case 0x88E7 -> ethernet(at + 4); // Provider backbone bridging.
      case BRIDGED -> ethernet(at);
      default -> {}
    }
  }

  /** No label says what follows the last. A first nibble of 0 is a pseudowire's control word. */
  private void mpls(int at) {
    if ((octet(at + 2) & 1) == 0) {
      payload(0x8847, at + 4);
    } else if (octet(at + 4) >> 4 == 0) {
      ethernet(at + 8);
    } else {
      ip(at + 4);
    }
  }

  /** The address and control bytes may be left out, and the protocol may take one byte. */
  private void ppp(int start) {
    int at = frame.getChar(start) == 0xFF03 ? start + 2 : start;
    int width = (octet(at) & 1) == 1 ? 1 : 2;
    switch (width == 1 ? octet(at) : frame.getChar(at)) {
      case 0x21, 0x57 -> ip(at + width);
      case 0x281, 0x283 -> mpls(at + width);
      default -> {}
    }
  }

  /** Only a data frame that is not encrypted shows its packet. Some drivers pad its header. */
  private void wifi(int at) {
    int kind = octet(at);
    int flags = octet(at + 1);
    if ((kind & 0x4C) == 0x08 && (flags & 0x40) == 0) {
      boolean qos = (kind & 0x80) != 0;
      int body =
          at
              + 24
              + ((flags & 3) == 3 ? 6 : 0)
              + (qos ? 2 : 0)
              + (qos && (flags & 0x80) != 0 ? 4 : 0);
      int snap = frame.getChar(body) == 0xAAAA ? body : body + 2;
      if (frame.getChar(snap) == 0xAAAA) {
        payload(frame.getChar(snap + 6), snap + 8);
      }
    }
  }

  private void ip(int at) {
    int version = octet(at) >> 4;
    if (version != 4 && version != 6) {
      return;
    }
    boolean four = version == 4;
    ipEnd = at + (four ? frame.getChar(at + 2) : 40 + frame.getChar(at + 4));
    fields.set(Field.DSCP, frame.getChar(at) >> (four ? 2 : 6) & 0x3F);
    int protocol = octet(at + (four ? 9 : 6));
    fields.set(Field.PROTOCOL, protocol);
    byte[] address = new byte[four ? 4 : 16];
    frame.get(at + (four ? 12 : 8), address);
    fields.set(Field.SOURCE, Bytes.address(address));
    frame.get(at + (four ? 16 : 24), address);
    fields.set(Field.DESTINATION, Bytes.address(address));
    int transport = at + (four ? 4 * (octet(at) & 15) : 40);
    boolean laterFragment = four && (frame.getChar(at + 6) & 0x1FFF) != 0;
    while (!four && !laterFragment && IPV6_OPTIONS.contains(protocol)) {
      boolean fragment = protocol == IPV6_FRAGMENT;
      laterFragment = fragment && frame.getChar(transport + 2) >> 3 != 0;
      protocol = octet(transport);
      transport += fragment ? 8 : 8 * (octet(transport + 1) + 1);
      fields.forget(Field.PROTOCOL);
      fields.set(Field.PROTOCOL, protocol);
    }
    if (!laterFragment) {
      transport(protocol, at, transport);
    }
  }

  private void transport(int protocol, int ip, int at) {
    if (protocol == GRE) {
      gre(ip, at);
    } else if (protocol == TCP || protocol == UDP || protocol == SCTP) {
      int port = frame.getChar(at + 2);
      fields.set(Field.SOURCE_PORT, (int) frame.getChar(at));
      fields.set(Field.DESTINATION_PORT, port);
      if (protocol == TCP) {
        tcpPayload = at + 4 * (octet(at + 12) >> 4);
      } else if (protocol == UDP && VXLAN_PORTS.contains(port)) {
        tunnel(Tunnel.VXLAN, ip, BRIDGED, at + 16);
      }
    }
  }

  /** ERSPAN's first type has no sequence number and no header. Its third may have a longer one. */
  private void gre(int ip, int at) {
    int flags = octet(at);
    int type = frame.getChar(at + 2);
    int inside = at + 4 + 4 * Integer.bitCount(flags & 0xB0);
    if (type == ERSPAN) {
      tunnel(Tunnel.ERSPAN, ip, BRIDGED, inside + ((flags & 0x10) == 0 ? 0 : 8));
    } else if (type == ERSPAN_III) {
      tunnel(Tunnel.ERSPAN, ip, BRIDGED, inside + 12 + 8 * (octet(inside + 11) & 1));
    } else if ((octet(at + 1) & 7) == 0) {
      tunnel(Tunnel.GRE, ip, type, inside);
    }
  }

  /** A packet with no link header of its own keeps the outer one in its size. */
  private void tunnel(Tunnel tunnel, int outerIp, int etherType, int at) {
    if (unwrap.contains(tunnel)) {
      wrapping = etherType == BRIDGED ? at : wrapping + at - outerIp;
      ipEnd = 0;
      Field.OF_PACKET.forEach(fields::forget);
      payload(etherType, at);
    } else {
      fields.set(Field.TUNNEL, tunnel.label());
    }
  }
}
