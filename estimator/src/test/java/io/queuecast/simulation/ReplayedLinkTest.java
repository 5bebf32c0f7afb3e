package io.queuecast.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.network.Link;
import io.queuecast.queue.Buffer;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ReplayedLinkTest {
  private static final long MS = 1_000_000;

  @Test
  void aPacketBufferCountsThePacketBeingSent() {
    ReplayedLink link = new ReplayedLink(new Link("l", 8e6, new Buffer.Packets(2)));
    assertThat(link.offer(0, 3, 1000)).isEqualTo(2);
    assertThat(link.offer(MS - 1, 1, 1000)).isZero();
    assertThat(link.offer(MS, 2, 1000)).as("the first has just left").isEqualTo(1);
    assertThat(link.fill(MS + MS / 2)).isEqualTo(0.75);
  }

  @Test
  void aByteBufferCountsOnlyUnsentBytes() {
    ReplayedLink link = new ReplayedLink(new Link("l", 8e6, new Buffer.Bytes(2000)));
    assertThat(link.offer(0, 1, 1500)).isEqualTo(1);
    assertThat(link.offer(0, 1, 1500)).isZero();
    assertThat(link.offer(0, 1, 500)).isEqualTo(1);
    assertThat(link.offer(MS, 1, 1001)).isZero();
    assertThat(link.offer(MS, 1, 1000)).isEqualTo(1);
  }

  @Test
  void exponentialSizesLoseWhatMm1kDoes() {
    int capacity = 20;
    double load = 0.95;
    ReplayedLink link = new ReplayedLink(new Link("l", 8e6, new Buffer.Packets(capacity)));
    SplittableRandom random = new SplittableRandom(3);
    long time = 1_767_225_600L * 1000 * MS;
    int packets = 3_000_000;
    long accepted = 0;
    for (int i = 0; i < packets; i++) {
      time += (long) (random.nextExponential() * MS / load);
      accepted += link.offer(time, 1, 1000 * random.nextExponential());
    }
    double loss = (1 - load) * Math.pow(load, capacity) / (1 - Math.pow(load, capacity + 1));
    assertThat(1 - (double) accepted / packets).isCloseTo(loss, withinPercentage(3));
  }
}
