package io.queuecast.agent.admission;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.queuecast.agent.config.AdmissionRequest;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.feed.Groups;
import io.queuecast.network.PacketStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class BookingTest {
  @Test
  void formatOneIsRead() throws IOException {
    Groups groups =
        new Groups(
            Config.parse(
                "test", "links: {l: {rate: 1Mbit/s}}\nstreams: {s: {path: [l]}}", Map.of()));
    byte[] stored =
        """
        {"version":1,"group":"l","since_nanos":5000000000,"wall_millis":7,\
        "request":"{\\"id\\":\\"c\\",\\"like\\":\\"s\\",\\"count\\":3}",\
        "fitted":{"packet-size":"200B","model":{"poisson":50.0}},"answer":{"decision":"admit"}}\
        """
            .getBytes(StandardCharsets.UTF_8);
    Booking booking = Booking.of(stored);
    assertThat(booking.toBytes()).isEqualTo(stored);
    PacketStream held =
        AdmissionRequest.parse(booking.request().getBytes(StandardCharsets.UTF_8), groups::known)
            .traffic(booking.fitted())
            .orElseThrow();
    assertThat(List.of(held.count(), held.packetBytes(), held.requireModel().rate()))
        .containsExactly(3, 200.0, 50.0);
    stored[11] = '2';
    assertThatThrownBy(() -> Booking.of(stored)).hasMessageContaining("format 1");
  }
}
