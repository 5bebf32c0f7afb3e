package io.queuecast.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.network.Link;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import org.junit.jupiter.api.Test;

class ReplayedLinkTest {
  private static final long MS = 1_000_000;

  private static ReplayedLink link(Buffer buffer) {
    return new ReplayedLink(new Link("l", new Service.Rate(8e6), buffer), 1e9);
  }

  private static int offer(ReplayedLink link, long time, int packets, double bytes) {
    int taken = 0;
    for (; taken < packets && link.admits(time, bytes); taken++) {
      link.take(bytes);
    }
    return taken;
  }

  @Test
  void aPacketBufferCountsThePacketBeingSent() {
    ReplayedLink link = link(new Buffer.Packets(2));
    assertThat(offer(link, 0, 3, 1000)).isEqualTo(2);
    assertThat(offer(link, MS - 1, 1, 1000)).isZero();
    assertThat(offer(link, MS, 2, 1000)).as("the first has just left").isEqualTo(1);
    assertThat(link.fill(MS)).as("before that instant's arrivals").isEqualTo(0.5);
    assertThat(link.fill(MS + MS / 2)).isEqualTo(0.75);
  }

  @Test
  void aByteBufferCountsOnlyUnsentBytes() {
    ReplayedLink link = link(new Buffer.Bytes(2000));
    assertThat(offer(link, 0, 2, 1500)).isEqualTo(1);
    assertThat(offer(link, 0, 1, 500)).isEqualTo(1);
    assertThat(offer(link, MS, 1, 1001)).isZero();
    assertThat(offer(link, MS, 1, 1000)).isEqualTo(1);
  }
}
