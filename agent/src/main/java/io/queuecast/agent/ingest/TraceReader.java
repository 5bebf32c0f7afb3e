package io.queuecast.agent.ingest;

import java.io.IOException;

/** Reads one format of file, a record at a time. */
public interface TraceReader {
  /** Hands on what the next record holds, which may be nothing. Returns false at the end. */
  boolean read(ArrivalSink sink) throws IOException;

  /** The format's name, which may not be settled until a record has been read. */
  String format();

  /** The number of the last line read, or in a binary file of the last record. */
  long position();
}
