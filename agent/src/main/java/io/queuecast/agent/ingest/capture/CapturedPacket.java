package io.queuecast.agent.ingest.capture;

import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Field;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import java.nio.ByteBuffer;
import java.util.OptionalLong;

/** Turns a captured frame into an arrival, with what its headers say for the rules. */
final class CapturedPacket {
  /** A frame above this is no jumbo frame, so the host's offload has merged it. */
  private static final int LARGEST_FRAME = 9216;

  private final ArrivalFields fields;
  private final InputSettings settings;

  CapturedPacket(InputSettings settings) {
    fields = new ArrivalFields(settings, true);
    this.settings = settings;
  }

  /**
   * The length is the frame's own; only its first bytes may have been captured.
   *
   * @param lost the packets that the capture dropped before it
   */
  void emit(
      long timeNanos,
      long length,
      CapturePort port,
      int linkType,
      ByteBuffer frame,
      long lost,
      ArrivalSink sink) {
    fields.clear();
    if (lost > 0) {
      fields.set(Field.CAPTURE_DROPS, lost);
    }
    port.refined(linkType, frame).addTo(fields);
    Headers found = new Headers(frame, fields, settings.unwrap());
    try {
      if (!found.read(linkType) && !settings.rules().isEmpty()) {
        sink.note(
            "the link type " + linkType + " is not known, so rules see no addresses or ports");
      }
    } catch (IndexOutOfBoundsException capturedTooLittle) {
      sink.note("some frames were captured too short to show their addresses and ports");
    }
    // A mirror session may cut frames short, but their IP headers still have the length.
    long bytes = found.wrapping == 0 ? length : Math.max(length, found.ipEnd) - found.wrapping;
    long headers = found.tcpPayload == 0 ? 0 : found.tcpPayload - found.wrapping;
    int mss = settings.mss();
    long packets = mss > 0 && headers > 0 ? Math.max(1, (bytes - headers + mss - 1) / mss) : 1;
    if (packets == 1 && bytes > LARGEST_FRAME) {
      sink.note(
          "some frames are too large for any wire, so the host has merged packets; turn off GRO and"
              + " TSO, or split them with --mss 1460");
    }
    fields.set(Field.PACKETS, packets);
    fields.set(Field.BYTES, bytes + (packets - 1) * headers);
    fields.emit(null, OptionalLong.of(timeNanos), sink);
  }

  void end(ArrivalSink sink) {
    fields.end(sink);
  }
}
