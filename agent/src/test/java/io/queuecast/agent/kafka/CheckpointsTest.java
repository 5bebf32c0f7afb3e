package io.queuecast.agent.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CheckpointsTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4})
  void aCrashInMidWriteLeavesOneWholeVersionAndNoLitter(int writes) {
    SplittableRandom random = new SplittableRandom(1);
    byte[] older = new byte[1_200_000];
    byte[] newer = new byte[1_300_000];
    random.nextBytes(older);
    random.nextBytes(newer);
    MapStore store = new MapStore();
    Checkpoints dying = new Checkpoints(store.view(), 1);
    dying.write("g", List.of(), older);
    store.writesLeft = writes;
    assertThatThrownBy(() -> dying.write("g", List.of(), newer)).hasMessage("killed");

    store.writesLeft = Integer.MAX_VALUE;
    Checkpoints next = new Checkpoints(store.view(), 1);
    assertThat(next.groups()).containsExactly("g");
    assertThat(Arrays.equals(next.read("g", objective -> {}), writes < 3 ? older : newer)).isTrue();
    next.complete();
    assertThat(store.entries.values())
        .as("three parts and the offset")
        .hasSize(4)
        .allMatch(value -> value.length < 600_000);
    next.delete("g");
    assertThat(store.entries).containsOnlyKeys("offset");
  }

  @Test
  void readingResumesEarlyEnoughForWhatAFrozenAgentWrote() {
    MapStore store = new MapStore();
    assertThat(resume(store, 1)).isEmpty();
    Checkpoints owner = new Checkpoints(store.view(), 1);
    owner.begin(200);
    owner.write("idle", List.of(), new byte[1]);
    owner.begin(300);
    owner.complete();
    assertThat(resume(store, 1)).hasValue(300);

    Checkpoints frozen = new Checkpoints(store.view(), 1);
    frozen.begin(100);
    frozen.write("idle", List.of(), new byte[1]);
    assertThat(resume(store, 1)).hasValue(100);
    assertThat(resume(store, 2)).as("a batches topic that was made again").hasValue(-1);
  }

  private static OptionalLong resume(MapStore store, long topicId) {
    Checkpoints checkpoints = new Checkpoints(store.view(), topicId);
    checkpoints.groups().forEach(group -> checkpoints.read(group, objective -> {}));
    return checkpoints.nextOffset();
  }
}
