package io.queuecast.snapshot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class RecordCodecTest {
  public record Leaf(String name, double value) {}

  public record Renamed(String title, double value) {}

  public record Tree(
      boolean flag,
      int small,
      long[] times,
      int[] indices,
      double[][] matrix,
      byte[] bytes,
      List<Optional<Leaf>> leaves) {}

  @Test
  void extremeValuesComeBackExactly() {
    double[] reals = {
      0, -0.0, 1, -7, 0.1, 0x1p53, -0x1p62, Double.MIN_VALUE, Double.POSITIVE_INFINITY
    };
    Tree tree =
        new Tree(
            true,
            Integer.MIN_VALUE,
            new long[] {Long.MAX_VALUE, Long.MIN_VALUE, 0},
            new int[] {-1, 7},
            new double[][] {reals, {}},
            new byte[] {-1},
            List.of(Optional.empty(), Optional.of(new Leaf("π", 0.5))));
    RecordCodec<Tree> codec = new RecordCodec<>(Tree.class);
    Tree read = Decoder.whole(codec.write(new Encoder(), tree).toBytes(), codec::read);
    assertThat(read).usingRecursiveComparison().isEqualTo(tree);
    assertThat(Arrays.equals(read.matrix()[0], reals)).as("bit for bit").isTrue();
  }

  @Test
  void aChangedRecordIsRefusedAndNotMisread() {
    byte[] saved = new RecordCodec<>(Leaf.class).write(new Encoder(), new Leaf("a", 1)).toBytes();
    assertThatThrownBy(() -> Decoder.whole(saved, new RecordCodec<>(Renamed.class)::read))
        .isInstanceOf(IllegalArgumentException.class);
  }
}
