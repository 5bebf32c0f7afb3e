package io.queuecast.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.agent.config.Config;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;

class ScrapeIT {
  @Test
  void slowClientsHoldUpNeitherAScrapeNorAProbe() throws Exception {
    SharedBroker.TOPICS.create("scraped", 1);
    String config =
        SharedBroker.kafka("scraped", "partitions: 1")
            + "http: {port: 0}\nlinks: {l: {rate: 1G}}\nstreams: {s: {path: [l]}}";
    List<Socket> slow = new ArrayList<>();
    try (Agent agent = new Agent(Config.parse("test", config, Map.of()))) {
      Web.awaitReady(agent.url());
      URI url = URI.create(agent.url() + "/metrics");
      for (int i = 0; i < 300; i++) {
        slow.add(new Socket(url.getHost(), url.getPort()));
        String start =
            i % 2 == 0
                ? "GET /metrics HTTP/1.1\r\nHost:"
                : "POST /v1/what-if HTTP/1.1\r\nContent-Length: 9\r\n\r\n{";
        slow.get(i).getOutputStream().write(start.getBytes(StandardCharsets.US_ASCII));
      }

      HttpURLConnection scrape = (HttpURLConnection) url.toURL().openConnection();
      scrape.setRequestProperty("Accept", "application/openmetrics-text;version=1.0.0");
      scrape.setRequestProperty("Accept-Encoding", "gzip");
      try (InputStream in = new GZIPInputStream(scrape.getInputStream())) {
        assertThat(new String(in.readAllBytes(), StandardCharsets.UTF_8))
            .contains("queuecast_ready 1.0", "kafka_stream_")
            .endsWith("# EOF\n");
      }
      assertThat(Web.get(agent.url() + "/readyz").statusCode()).isEqualTo(200);
      assertThat(Web.call(agent.url() + "/v1/what-if", "POST", "{}").statusCode()).isEqualTo(200);
      // The newest of them is still being waited for, so nothing above waited for it to be dropped.
      slow.get(298).getOutputStream().write(" a\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
      assertThat(slow.get(298).getInputStream().readNBytes(12))
          .asString()
          .isEqualTo("HTTP/1.1 200");
    } finally {
      for (Socket socket : slow) {
        socket.close();
      }
    }
  }
}
