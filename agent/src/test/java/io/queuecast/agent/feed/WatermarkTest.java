package io.queuecast.agent.feed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class WatermarkTest {
  private static final List<String> SOURCES = List.of("a", "b");
  private final Watermark watermark = new Watermark(10);

  @Test
  void theSlowestPartitionDecides() {
    watermark.delivered("a", 50_000, 900);
    assertThat(watermark.completeBefore(SOURCES, Map.of())).isEqualTo(Long.MIN_VALUE);
    watermark.delivered("b", 50_000, 300);
    assertThat(watermark.completeBefore(SOURCES, Map.of())).isEqualTo(290);
  }

  @Test
  void aPartitionThatWasIdleBeforeTheTrafficCameProvesNothing() {
    watermark.delivered("a", 50_000, 900);
    assertThat(watermark.completeBefore(SOURCES, Map.of("b", 50_500L))).isEqualTo(Long.MIN_VALUE);
    assertThat(watermark.completeBefore(SOURCES, Map.of("b", 52_000L))).isEqualTo(890);
  }
}
