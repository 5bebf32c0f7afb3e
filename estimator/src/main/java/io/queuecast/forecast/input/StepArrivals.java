package io.queuecast.forecast.input;

import io.queuecast.forecast.Arrival;
import io.queuecast.snapshot.InputSnapshot;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The arrivals of one step that has not ended yet, in columns that serve step after step, so that
 * holding one allocates nothing.
 */
public final class StepArrivals {
  /** By stream, the longest {@link Arrival#blurNanos} above 0, of records left out too. */
  public final Map<Integer, Long> blurs = new TreeMap<>();

  /** Whether the step had records too coarse to replay. */
  public boolean leftOut;

  private long[] times;
  private int[] streams;
  private double[] sizes;

  /** Each row's packets and sampling rate, less 1. It grows only for a row in which one is more. */
  private long[] extras = {};

  private final MergeSort order = new MergeSort(this::before);
  private int size;
  private boolean plain = true;

  /** With room for about so many. */
  StepArrivals(int expected) {
    times = new long[expected + expected / 4 + 8];
    streams = new int[times.length];
    sizes = new double[times.length];
  }

  public void add(long timeNanos, int stream, double packetBytes) {
    if (size == times.length) {
      int capacity = size + size / 2;
      times = Arrays.copyOf(times, capacity);
      streams = Arrays.copyOf(streams, capacity);
      sizes = Arrays.copyOf(sizes, capacity);
    }
    times[size] = timeNanos;
    streams[size] = stream;
    sizes[size++] = packetBytes;
  }

  public void add(long timeNanos, int stream, long packets, double packetBytes, long samplingRate) {
    add(timeNanos, stream, packetBytes);
    if (packets > 1 || samplingRate > 1) {
      plain = false;
      extras = extras.length < 2 * size ? Arrays.copyOf(extras, 2 * times.length) : extras;
      extras[2 * size - 2] = packets - 1;
      extras[2 * size - 1] = samplingRate - 1;
    }
  }

  /** Whether each row is one packet that stands for itself. */
  boolean isPlain() {
    return plain;
  }

  public int size() {
    return size;
  }

  public long timeNanos(int row) {
    return times[row];
  }

  public int stream(int row) {
    return streams[row];
  }

  public double packetBytes(int row) {
    return sizes[row];
  }

  public long packets(int row) {
    return plain || 2 * row >= extras.length ? 1 : 1 + extras[2 * row];
  }

  public long samplingRate(int row) {
    return plain || 2 * row >= extras.length ? 1 : 1 + extras[2 * row + 1];
  }

  /** The rows in order of time, as the first {@link #size} entries. */
  public int[] inOrder() {
    return order.of(size);
  }

  InputSnapshot.Step snapshot(long startNanos) {
    return new InputSnapshot.Step(
        startNanos,
        leftOut,
        blurs.entrySet().stream().map(blur -> new long[] {blur.getKey(), blur.getValue()}).toList(),
        Arrays.copyOf(times, size),
        Arrays.copyOf(streams, size),
        Arrays.copyOf(sizes, size),
        IntStream.range(0, size).mapToLong(this::packets).toArray(),
        IntStream.range(0, size).mapToLong(this::samplingRate).toArray());
  }

  void clear() {
    Arrays.fill(extras, 0);
    blurs.clear();
    leftOut = false;
    plain = true;
    size = 0;
  }

  /** The mean size of the packets held, or the fallback if there are none. */
  public double meanPacketBytes(double fallback) {
    long bytes = 0;
    long count = 0;
    for (int i = 0; i < size; i++) {
      bytes += Math.round(packets(i) * sizes[i]); // Whole numbers sum alike in any order.
      count += packets(i);
    }
    return bytes == 0 ? fallback : (double) bytes / count;
  }

  /**
   * Ties go by a hash of the record. That does not depend on which partition was read first, and
   * favours no stream or size when a coarse clock makes ties common.
   */
  private boolean before(int a, int b) {
    return times[a] != times[b] ? times[a] < times[b] : hash(a) < hash(b);
  }

  private long hash(int i) {
    long hash = mix(mix(times[i] + streams[i]) + packets(i));
    return mix(hash + Double.doubleToLongBits(sizes[i]));
  }

  private static long mix(long value) {
    long mixed = (value ^ (value >>> 32)) * 0x9E3779B97F4A7C15L;
    return mixed ^ (mixed >>> 29);
  }
}
