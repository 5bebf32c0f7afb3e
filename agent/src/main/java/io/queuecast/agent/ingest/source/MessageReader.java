package io.queuecast.agent.ingest.source;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Bytes;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.TraceReader;
import io.queuecast.agent.ingest.batch.BinaryBatch;
import io.queuecast.agent.ingest.flow.FlowProtobuf;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.OptionalLong;

/** Reads a file of Kafka values laid end to end: binary batches, or flow messages. */
final class MessageReader implements TraceReader {
  private final BufferedInputStream in;
  private final RecordDecoder decoder;
  private final boolean batches;
  private final boolean bare;
  private long messages;

  MessageReader(BufferedInputStream in, byte[] head, InputSettings settings) {
    this.in = in;
    decoder = new RecordDecoder(settings, true);
    batches = BinaryBatch.startsWithMark(head);
    bare = FlowProtobuf.isBare(head, 0);
  }

  static boolean reads(byte[] head) {
    return BinaryBatch.startsWithMark(head)
        || FlowProtobuf.isBare(head, 0)
        || FlowProtobuf.isPrefixed(head, 0);
  }

  @Override
  public boolean read(ArrivalSink sink) throws IOException {
    messages++;
    if (Bytes.peek(in, 1).length == 0) {
      return false;
    } else if (batches) {
      decoder.batch(
          Bytes.exactly(in, BinaryBatch.length(Bytes.peek(in, BinaryBatch.HEADER))), sink);
      return true;
    }
    byte[] message = bare ? onlyMessage() : FlowProtobuf.nextMessage(in);
    if (message != null) {
      FlowProtobuf.decode(message, decoder.fields, null, OptionalLong.empty(), sink);
    }
    return message != null;
  }

  /** Bare messages laid end to end would merge into one, so a second type field is refused. */
  private byte[] onlyMessage() throws IOException {
    byte[] message = in.readNBytes(FlowProtobuf.LONGEST + 1);
    CodedInputStream fields = CodedInputStream.newInstance(message);
    for (int types = 0; !fields.isAtEnd(); ) {
      if (message.length - fields.getTotalBytesRead() == 1 && message[message.length - 1] == '\n') {
        return Arrays.copyOf(message, message.length - 1);
      }
      int tag = fields.readTag();
      types += WireFormat.getTagFieldNumber(tag) == 1 ? 1 : 0;
      if (types > 1 || message.length > FlowProtobuf.LONGEST || !fields.skipField(tag)) {
        throw new IOException(
            "flow messages with no length prefix cannot be told apart; write them with goflow's"
                + " fixedlen flag");
      }
    }
    return message;
  }

  @Override
  public String format() {
    return batches ? "binary" : "goflow-protobuf";
  }

  @Override
  public long position() {
    return messages;
  }
}
