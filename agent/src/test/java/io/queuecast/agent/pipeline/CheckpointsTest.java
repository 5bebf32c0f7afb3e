package io.queuecast.agent.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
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
    Checkpoints dying = new Checkpoints(store.view());
    dying.write("g", List.of(), older);
    store.writesLeft = writes;
    assertThatThrownBy(() -> dying.write("g", List.of(), newer)).hasMessage("killed");

    store.writesLeft = Integer.MAX_VALUE;
    Checkpoints next = new Checkpoints(store.view());
    assertThat(next.groups()).containsExactly("g");
    assertThat(Arrays.equals(next.read("g", objective -> {}), writes < 3 ? older : newer)).isTrue();
    next.complete(7);
    assertThat(store.entries.values())
        .as("three parts and the offset")
        .hasSize(4)
        .allMatch(value -> value.length < 600_000);
    next.delete("g");
    assertThat(store.entries).containsOnlyKeys("offset");
  }
}
