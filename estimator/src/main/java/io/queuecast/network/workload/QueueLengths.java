package io.queuecast.network.workload;

import io.queuecast.numerics.Vectors;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** A rough law of the packets held: the lengths are kept to two digits. */
final class QueueLengths {
  static final QueueLengths EMPTY = of(new double[] {0}, new double[] {1});

  /** Longer ones are counted as this long, which bounds the memory. */
  private static final double LONGEST = 1e6;

  private final TreeMap<Integer, Double> law = new TreeMap<>();

  private QueueLengths() {}

  static QueueLengths of(double[] lengths, double[] probabilities) {
    QueueLengths all = new QueueLengths();
    IntStream.range(0, lengths.length).forEach(i -> all.add(lengths[i], probabilities[i]));
    return all;
  }

  private void add(double length, double probability) {
    if (probability > 1e-15) {
      double unit = Math.pow(10, Math.max(0, Math.floor(Math.log10(length)) - 1));
      law.merge((int) Math.min(LONGEST, unit * Math.rint(length / unit)), probability, Double::sum);
    }
  }

  /** With another queue's, taken as independent. */
  QueueLengths plus(QueueLengths other) {
    QueueLengths both = new QueueLengths();
    law.forEach((mine, p) -> other.law.forEach((theirs, q) -> both.add(mine + theirs, p * q)));
    return both;
  }

  /** By length, given the share of time in which there is any packet, which is known exactly. */
  double[] toArray(double busy) {
    double[] all = new double[Math.max(1, law.isEmpty() ? 0 : law.lastKey()) + 1];
    all[1] = Double.MIN_NORMAL;
    law.tailMap(1).forEach((length, p) -> all[length] += p);
    Vectors.normalize(all);
    Vectors.scale(all, Math.min(1, busy));
    all[0] = Math.max(0, 1 - busy);
    return all;
  }
}
