package io.queuecast.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PeriodTallyTest {
  private static final double LOST = Double.POSITIVE_INFINITY;
  private final List<String> ended = new ArrayList<>();

  private PeriodTally tally(Criterion criterion, long from) {
    return new PeriodTally(
        criterion, 1e9, from, (start, violated) -> ended.add(start + ":" + violated));
  }

  @Test
  void intervalsAreAlignedAndEmptyOnesEndToo() {
    PeriodTally tally = tally(Criterion.loss(new Period.Interval(10), 0), -13);
    tally.count(-12, LOST);
    tally.count(-10, LOST);
    tally.count(10, 1e12);
    tally.advanceTo(20);
    assertThat(ended).containsExactly("-10:true", "0:false", "10:false");
  }

  @Test
  void aBlockWaitsForItsPacketsAndMustExceedItsShare() {
    PeriodTally tally = tally(Criterion.loss(new Period.Block(2), 0.5).withDelay(100e-9), 0);
    long[] times = {1, 2, 7, 7};
    IntStream.range(0, times.length).forEach(number -> tally.enter(times[number], number));
    tally.settle(3, 101);
    tally.settle(2, LOST);
    tally.settle(0, 101);
    assertThat(ended).isEmpty();
    tally.settle(1, 100);
    assertThat(ended).containsExactly("1:false", "7:true");
  }
}
