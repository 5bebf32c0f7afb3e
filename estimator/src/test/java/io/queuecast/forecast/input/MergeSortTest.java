package io.queuecast.forecast.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MergeSortTest {
  @Test
  void sortsAsTheJdkDoesWhileReusingItsArrays() {
    SplittableRandom random = new SplittableRandom(1);
    int[] keys = new int[2000];
    MergeSort sort = new MergeSort((a, b) -> keys[a] < keys[b]);
    for (int round = 0; round < 200; round++) {
      int count = random.nextInt(round * 10 + 1);
      int disorder = 1 + random.nextInt(300);
      Arrays.setAll(keys, i -> i / 2 + random.nextInt(disorder));
      assertThat(Arrays.copyOf(sort.of(count), count))
          .isEqualTo(
              IntStream.range(0, count)
                  .boxed()
                  .sorted(Comparator.comparingInt(i -> keys[i]))
                  .mapToInt(i -> i)
                  .toArray());
    }
  }
}
