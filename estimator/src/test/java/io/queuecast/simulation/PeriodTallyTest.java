package io.queuecast.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.horizon.Period;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PeriodTallyTest {
  private final List<String> ended = new ArrayList<>();

  private PeriodTally tally(Period period, long from) {
    return new PeriodTally(
        period, from, (start, packets, lost) -> ended.add(start + ":" + lost + "/" + packets));
  }

  @Test
  void intervalsAreAlignedAndEmptyOnesEndToo() {
    PeriodTally tally = tally(new Period.Interval(10), -13);
    tally.add(-12, 0, 5);
    tally.add(-10, 2, 1);
    tally.add(10, 1, 0);
    tally.advanceTo(20);
    assertThat(ended).containsExactly("-10:1/3", "0:0/0", "10:0/1");
  }

  @Test
  void aBatchCanSpanBlocks() {
    PeriodTally tally = tally(new Period.Block(4), 0);
    tally.add(1, 3, 0);
    tally.add(7, 2, 4);
    assertThat(ended).containsExactly("1:0/4", "7:3/4");
  }
}
