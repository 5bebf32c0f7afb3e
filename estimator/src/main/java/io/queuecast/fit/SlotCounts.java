package io.queuecast.fit;

/**
 * What was offered to a link in each slot of one step: work, the sum of its packets' squares,
 * packets, and each stream's packets. Work is in bytes, or in packets where size does not matter.
 */
public final class SlotCounts {
  static final int WORK = 0;
  static final int SQUARES = 1;
  static final int PACKETS = 2;
  static final int FIRST_STREAM = 3;

  final double[][] columns;

  public SlotCounts(int slots, int streams) {
    columns = new double[FIRST_STREAM + streams][slots];
  }

  public void add(int slot, int stream, double work) {
    columns[WORK][slot] += work;
    columns[SQUARES][slot] += work * work;
    columns[PACKETS][slot]++;
    columns[FIRST_STREAM + stream][slot]++;
  }

  public int slots() {
    return columns[WORK].length;
  }
}
