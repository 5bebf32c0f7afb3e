package io.queuecast.fit;

/**
 * What was offered to a link in each slot of one step: bytes, their squares, packets, and the
 * packets of each stream that is followed on its own.
 */
public final class SlotCounts {
  static final int BYTES = 0;
  static final int SQUARED_BYTES = 1;
  static final int PACKETS = 2;
  static final int FIRST_STREAM = 3;

  final double[][] columns;

  public SlotCounts(int slots, int streams) {
    columns = new double[FIRST_STREAM + streams][slots];
  }

  /**
   * Counts equal packets.
   *
   * @param stream the index among the followed streams, or −1 for any other
   */
  public void add(int slot, int stream, long packets, double packetBytes) {
    columns[BYTES][slot] += packets * packetBytes;
    columns[SQUARED_BYTES][slot] += packets * packetBytes * packetBytes;
    columns[PACKETS][slot] += (double) packets;
    if (stream >= 0) {
      columns[FIRST_STREAM + stream][slot] += (double) packets;
    }
  }

  public int slots() {
    return columns[BYTES].length;
  }
}
