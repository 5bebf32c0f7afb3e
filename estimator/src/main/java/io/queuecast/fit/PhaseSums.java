package io.queuecast.fit;

import io.queuecast.numerics.Vectors;

/** The sufficient statistics of a stretch of slots: what EM expects each phase to have seen. */
final class PhaseSums {
  /** Slots spent in each phase. */
  final double[] slots;

  /** Changes from the row's phase to the column's, staying included. */
  final double[][] changes;

  /** For each column of {@link SlotCounts}, its total in each phase. */
  final double[][] totals;

  PhaseSums(int phases, int columns) {
    slots = new double[phases];
    changes = new double[phases][phases];
    totals = new double[columns][phases];
  }

  void add(PhaseSums other) {
    Vectors.addScaled(slots, 1, other.slots, slots.length);
    for (int i = 0; i < changes.length; i++) {
      Vectors.addScaled(changes[i], 1, other.changes[i], slots.length);
    }
    for (int c = 0; c < totals.length; c++) {
      Vectors.addScaled(totals[c], 1, other.totals[c], slots.length);
    }
  }
}
