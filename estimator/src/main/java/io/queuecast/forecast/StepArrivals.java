package io.queuecast.forecast;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The arrivals of one step that has not ended yet, in columns, so that holding one allocates
 * nothing. They are put in order when the step ends.
 */
final class StepArrivals {
  /** Receives arrivals in order. */
  interface Sink {
    void accept(long timeNanos, int stream, long packets, double packetBytes, long samplingRate);
  }

  private long[] times = new long[64];
  private int[] streams = new int[64];
  private long[] packets = new long[64];
  private double[] sizes = new double[64];
  private long[] rates = new long[64];
  private int[] sorted = {};
  private int size;

  /** By stream, the longest {@link Arrival#blurNanos} above 0, of records left out too. */
  final Map<Integer, Long> blurs = new HashMap<>();

  /** Whether the step had records too coarse to replay. */
  boolean leftOut;

  void add(long timeNanos, int stream, long count, double packetBytes, long samplingRate) {
    if (size == times.length) {
      times = Arrays.copyOf(times, 2 * size);
      streams = Arrays.copyOf(streams, 2 * size);
      packets = Arrays.copyOf(packets, 2 * size);
      sizes = Arrays.copyOf(sizes, 2 * size);
      rates = Arrays.copyOf(rates, 2 * size);
    }
    rates[size] = samplingRate;
    times[size] = timeNanos;
    streams[size] = stream;
    packets[size] = count;
    sizes[size++] = packetBytes;
  }

  int size() {
    return size;
  }

  /** The mean size of the packets held, or the fallback if there are none. */
  double meanPacketBytes(double fallback) {
    long bytes = 0;
    long count = 0;
    for (int i = 0; i < size; i++) {
      bytes += Math.round(packets[i] * sizes[i]); // Whole numbers sum alike in any order.
      count += packets[i];
    }
    return bytes == 0 ? fallback : (double) bytes / count;
  }

  void forEach(Sink sink) {
    if (sorted.length != size) {
      sorted = IntStream.range(0, size).toArray();
      sort(sorted, new int[size], 0, size);
    }
    for (int i : sorted) {
      sink.accept(times[i], streams[i], packets[i], sizes[i], rates[i]);
    }
  }

  /** A merge sort, which takes linear time on input that is already in order. */
  private void sort(int[] order, int[] scratch, int from, int to) {
    if (to - from < 2) {
      return;
    }
    int middle = (from + to) >>> 1;
    sort(order, scratch, from, middle);
    sort(order, scratch, middle, to);
    if (before(order[middle], order[middle - 1])) {
      System.arraycopy(order, from, scratch, from, middle - from);
      for (int left = from, right = middle, at = from; left < middle; at++) {
        order[at] =
            right < to && before(order[right], scratch[left]) ? order[right++] : scratch[left++];
      }
    }
  }

  /**
   * Ties go by a hash of the record. That does not depend on which partition was read first, and
   * favours no stream or size when a coarse clock makes ties common.
   */
  private boolean before(int a, int b) {
    return times[a] != times[b] ? times[a] < times[b] : hash(a) < hash(b);
  }

  private long hash(int i) {
    long hash = mix(mix(times[i] + streams[i]) + packets[i]);
    return mix(hash + Double.doubleToLongBits(sizes[i]));
  }

  private static long mix(long value) {
    long mixed = (value ^ (value >>> 32)) * 0x9E3779B97F4A7C15L;
    return mixed ^ (mixed >>> 29);
  }
}
