package io.queuecast.fit;

import io.queuecast.Internal;
import io.queuecast.numerics.Require;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Recorded packets in order of time, held in memory for a {@link Fitter}. */
public final class Packets {
  /** Fewer than this say too little even of their rate. */
  public static final int FEWEST = 10;

  final long[] nanos;
  private final double meanBytes;

  /** Takes the packets' times, in order, and their mean size, 0 if it is not known. */
  public Packets(long[] nanos, double meanBytes) {
    Require.that(
        nanos.length >= FEWEST,
        "a fit needs at least %d packets, and there are %d",
        FEWEST,
        nanos.length);

    Require.that(
        IntStream.range(1, nanos.length).allMatch(i -> nanos[i] >= nanos[i - 1]),
        "packets must be in order of time");
    Require.that(
        nanos[nanos.length - 1] > nanos[0], "all packets have the same time, so they have no rate");
    this.nanos = nanos.clone();
    this.meanBytes = meanBytes;
  }

  public double meanBytes() {
    return meanBytes;
  }

  double meanGapSeconds() {
    return (nanos[nanos.length - 1] - nanos[0]) / 1e9 / (nanos.length - 1);
  }

  /** The mean gap without silences, which are the gaps of over a second. */
  double busyGapSeconds() {
    return IntStream.range(1, nanos.length)
        .mapToDouble(i -> (nanos[i] - nanos[i - 1]) / 1e9)
        .filter(gap -> gap <= 1)
        .average()
        .stream()
        .filter(gap -> gap > 0)
        .findAny()
        .orElse(meanGapSeconds());
  }

  /**
   * The gaps in seconds. A gap of 0 would make any likelihood unbounded, so packets that share a
   * time are spread evenly over the clock's tick, which is taken to be the shortest gap above 0.
   *
   * @hidden
   */
  @Internal
  public double[] gapSeconds() {
    long tick =
        IntStream.range(1, nanos.length)
            .mapToLong(i -> nanos[i] - nanos[i - 1])
            .filter(gap -> gap > 0)
            .min()
            .orElseThrow();
    double[] gaps = new double[nanos.length - 1];
    for (int first = 0, last = 0; first < nanos.length; first = ++last) {
      while (last + 1 < nanos.length && nanos[last + 1] == nanos[first]) {
        last++;
      }
      double each = (double) tick / (last - first + 1);
      Arrays.fill(gaps, first, last, each / 1e9);
      if (last < gaps.length) {
        gaps[last] = (nanos[last + 1] - nanos[last] - each * (last - first)) / 1e9;
      }
    }
    return gaps;
  }
}
