package io.queuecast.agent.snapshot;

import java.util.List;

/**
 * What the state store holds under a group's own key.
 *
 * @param objectives the names of those that the group had
 * @param parts the keys of the rest of its state
 * @param first the start of its state
 */
@SuppressWarnings("ArrayRecordComponent") // A snapshot is written or read, never compared.
public record CheckpointHead(
    Stamp stamp, List<String> objectives, List<String> parts, byte[] first) {
  /** Who wrote an entry, and as of which offset of which batches topic. */
  public record Stamp(long writer, long topicId, long nextOffset) {}
}
