package io.queuecast.agent.kafka;

import io.queuecast.agent.snapshot.CheckpointHead;
import io.queuecast.agent.snapshot.StoreFormat;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;

/**
 * One task's saved groups, in a state store that Kafka Streams backs with a compacted topic. {@code
 * docs/architecture.md} gives the layout.
 *
 * <p>A group may outgrow a Kafka record, so all but its first part go under keys that are new each
 * time. They are written first, and the old ones deleted last, so a crash leaves one whole version.
 *
 * <p>An agent that was frozen may write here after it has lost the task. So each entry says whose
 * it is and as of which offset, and reading resumes early enough for all of them.
 */
final class Checkpoints {
  static final String STORE = "state";

  /** Half of the largest record that a broker takes by default. */
  private static final int PART_BYTES = 512 << 10;

  private static final String GROUP = "group:";
  private static final String PART = "part:";
  private static final String OFFSET = "offset";

  private final KeyValueStore<String, byte[]> store;

  /** The further parts of each group, and under no name those that a crash left behind. */
  private final Map<String, List<String>> parts = new HashMap<>();

  private CheckpointHead.Stamp own;
  private final List<CheckpointHead.Stamp> found = new ArrayList<>();

  Checkpoints(KeyValueStore<String, byte[]> store, long batchesTopicId) {
    own = new CheckpointHead.Stamp(UUID.randomUUID().getLeastSignificantBits(), batchesTopicId, 0);
    this.store = store;
    parts.put("", keys(PART));
  }

  private List<String> keys(String prefix) {
    List<String> keys = new ArrayList<>();
    try (KeyValueIterator<String, byte[]> all = store.all()) {
      all.forEachRemaining(entry -> keys.add(entry.key));
    }
    keys.removeIf(key -> !key.startsWith(prefix));
    return keys;
  }

  List<String> groups() {
    return keys(GROUP).stream().map(key -> key.substring(GROUP.length())).toList();
  }

  /**
   * Reads a group's state, after handing over the names of the objectives that it had.
   *
   * @throws IllegalArgumentException if it is damaged, or from a later release
   */
  byte[] read(String group, Consumer<String> objectives) {
    CheckpointHead head = StoreFormat.readHead(value(GROUP + group));
    head.objectives().forEach(objectives);
    found.add(head.stamp());
    parts.put(group, head.parts());
    parts.getOrDefault("", new ArrayList<>()).removeAll(head.parts());
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    whole.writeBytes(head.first());
    head.parts().forEach(key -> whole.writeBytes(value(key)));
    return whole.toByteArray();
  }

  private byte[] value(String key) {
    byte[] value = store.get(key);
    if (value == null) {
      throw new IllegalArgumentException("a part of it is missing");
    }
    return value;
  }

  /**
   * Begins a checkpoint. A writer's first must have every group, and later ones those that changed.
   */
  void begin(long nextOffset) {
    own = new CheckpointHead.Stamp(own.writer(), own.topicId(), nextOffset);
  }

  void write(String group, List<String> objectives, byte[] state) {
    List<String> keys = new ArrayList<>();
    for (int from = PART_BYTES; from < state.length; from += PART_BYTES) {
      String key = PART + UUID.randomUUID();
      store.put(key, Arrays.copyOfRange(state, from, Math.min(state.length, from + PART_BYTES)));
      keys.add(key);
    }
    byte[] first = Arrays.copyOf(state, Math.min(state.length, PART_BYTES));
    store.put(GROUP + group, StoreFormat.write(new CheckpointHead(own, objectives, keys, first)));
    deleteParts(group);
    parts.put(group, keys);
  }

  void delete(String group) {
    store.delete(GROUP + group);
    deleteParts(group);
  }

  private void deleteParts(String group) {
    parts.getOrDefault(group, List.of()).forEach(store::delete);
    parts.remove(group);
  }

  void complete() {
    store.put(OFFSET, StoreFormat.write(own));
    deleteParts("");
  }

  /**
   * Where to resume for the groups that have been read; empty if nothing was saved, and −1 if the
   * batches topic has been made again since.
   */
  OptionalLong nextOffset() {
    List<CheckpointHead.Stamp> stamps = new ArrayList<>(found);
    try {
      CheckpointHead.Stamp last = StoreFormat.readStamp(value(OFFSET));
      stamps.removeIf(stamp -> stamp.writer() == last.writer());
      stamps.add(last);
    } catch (IllegalArgumentException noneComplete) {
      // The groups' own offsets serve.
    }
    return stamps.stream()
        .mapToLong(stamp -> stamp.topicId() == own.topicId() ? stamp.nextOffset() : -1)
        .min();
  }
}
