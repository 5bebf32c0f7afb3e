package io.queuecast.agent.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class RejectionsTest {
  @Test
  void aFloodIsCountedWholeButLoggedSeldom() {
    List<String> log = new ArrayList<>();
    AtomicLong millis = new AtomicLong();
    Rejections rejections =
        new Rejections(() -> Instant.ofEpochMilli(millis.incrementAndGet()), log::add);
    for (int i = 0; i < 25_000; i++) {
      rejections.add(Rejection.MALFORMED, () -> "forged\nline");
    }
    assertThat(rejections.count(Rejection.MALFORMED)).isEqualTo(25_000);
    assertThat(log).hasSize(5).noneMatch(line -> line.contains("\n"));
  }
}
