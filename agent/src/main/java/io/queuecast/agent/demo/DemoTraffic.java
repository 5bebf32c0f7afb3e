package io.queuecast.agent.demo;

import io.queuecast.agent.config.Config;
import io.queuecast.forecast.Arrival;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;

/** Bursty traffic for the demo's network, whose load drifts into overload and out again. */
public final class DemoTraffic {
  private static final long TICK_NANOS = 10_000_000;
  private static final double TICK_SECONDS = TICK_NANOS / 1e9;
  private static final double CYCLE_SECONDS = 240;
  private static final int TICKS_A_FRAME = 4;
  private static final int VIDEO_PACKET_BYTES = 1200;

  private final RandomGenerator random = new SplittableRandom(1);
  private final long calmUntilNanos;
  private long nowNanos;
  private boolean bursting;
  private long ticks;

  /** Traffic from one time on, whose load starts to rise at another. */
  public DemoTraffic(long fromNanos, long calmUntilNanos) {
    this.nowNanos = fromNanos;
    this.calmUntilNanos = calmUntilNanos;
  }

  /** The configuration that this traffic is made for. The environment may hold a token. */
  public static Config config(String broker, int port, Map<String, String> environment)
      throws IOException {
    try (InputStream in =
        Objects.requireNonNull(DemoTraffic.class.getResourceAsStream("demo.yaml"))) {
      String text = new String(in.readAllBytes(), StandardCharsets.UTF_8);
      Map<String, String> variables = new HashMap<>(environment);
      variables.put("BROKER", broker);
      return Config.parse("the demo", text + "http: {port: " + port + "}\n", variables);
    }
  }

  /** Hands over the arrivals, by stream, from where it left off up to a time. */
  public void generateUntil(long untilNanos, BiConsumer<String, Arrival> sink) {
    for (; nowNanos + TICK_NANOS <= untilNanos; nowNanos += TICK_NANOS) {
      double seconds = Math.max(0, nowNanos - calmUntilNanos) / 1e9;
      double surge = Math.pow(Math.sin(Math.PI * seconds / CYCLE_SECONDS), 2);
      bursting ^= random.nextDouble() < TICK_SECONDS / (bursting ? 0.1 : 0.6);
      if (ticks++ % TICKS_A_FRAME == 0) {
        long packets = Math.max(1, Math.round(13 + 3 * random.nextGaussian()));
        sink.accept("video", new Arrival(nowNanos, packets, packets * VIDEO_PACKET_BYTES, 0, 1));
      }
      poisson(400, time -> sink.accept("voice", Arrival.of(time, 200)));
      poisson(
          (bursting ? 800 : 200) * (1 + 1.3 * surge),
          time -> sink.accept("web", Arrival.of(time, random.nextDouble() < 0.4 ? 80 : 1500)));
    }
  }

  private void poisson(double perSecond, LongConsumer arrival) {
    for (double at = random.nextExponential() / perSecond;
        at < TICK_SECONDS;
        at += random.nextExponential() / perSecond) {
      arrival.accept(nowNanos + (long) (at * 1e9));
    }
  }
}
