package io.queuecast.benchmarks;

import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Timing;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** Measures the heap that a forecaster keeps for one stream, once its window is full. */
final class WindowMemory {
  private static final long SECOND = 1_000_000_000;
  private static final int COPIES = 4;

  private WindowMemory() {}

  /** At a hundredth of the link's rate. What is kept depends on the slots, which the link sets. */
  static void print(int megabits) {
    double bitsPerSecond = megabits * 1e6;
    Network network =
        new Network(
            List.of(new Link("l", new Service.Rate(bitsPerSecond), new Buffer.Packets(100))),
            List.of(PacketStream.fitted("s", Route.path(List.of("l")), 1000)),
            List.of());
    List<Forecaster> kept = new ArrayList<>();
    for (int copy = 0; copy < COPIES; copy++) {
      Forecaster forecaster =
          new Forecaster(network, new Timing(60 * SECOND, SECOND), report -> {}, outcome -> {});
      SplittableRandom random = new SplittableRandom(copy);
      for (long time = 0;
          time < 62 * SECOND;
          time += (long) (random.nextExponential() * 8e14 / bitsPerSecond)) {
        forecaster.offer(0, time, 1000);
        forecaster.advanceTo(time);
      }
      forecaster.advanceTo(62 * SECOND);
      kept.add(forecaster);
    }
    long with = used();
    int saved = kept.get(0).save().length;
    kept.clear();
    Ratios.print(
        "window at " + megabits + " Mbit/s", (with - used()) / 1e6 / COPIES, "MB (under 2)");
    Ratios.print("saved", saved / 1e3, "kB");
  }

  /** The heap in use, after a full collection. */
  static long used() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
