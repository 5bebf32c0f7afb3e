package io.queuecast.fit.hmm;

import io.queuecast.numerics.Vectors;
import io.queuecast.snapshot.FitSnapshot;
import java.util.Arrays;
import java.util.stream.Stream;

/** The sufficient statistics of a stretch of slots: what EM expects each phase to have seen. */
final class PhaseSums {
  /** Slots spent in each phase. */
  final double[] slots;

  /** The sum over those slots of their work squared. */
  final double[] workSquared;

  /** Changes from the row's phase to the column's, staying included. */
  final double[][] changes;

  /** For each column of {@link SlotCounts}, its total in each phase. */
  final double[][] totals;

  PhaseSums(int phases, int columns) {
    slots = new double[phases];
    workSquared = new double[phases];
    changes = new double[phases][phases];
    totals = new double[columns][phases];
  }

  PhaseSums(FitSnapshot.Sums saved) {
    slots = saved.slots();
    workSquared = saved.workSquared();
    changes = saved.changes();
    totals = saved.totals();
  }

  void add(double weight, PhaseSums other) {
    Vectors.addScaled(slots, weight, other.slots, slots.length);
    Vectors.addScaled(workSquared, weight, other.workSquared, slots.length);
    for (int i = 0; i < changes.length; i++) {
      Vectors.addScaled(changes[i], weight, other.changes[i], slots.length);
    }
    for (int c = 0; c < totals.length; c++) {
      Vectors.addScaled(totals[c], weight, other.totals[c], slots.length);
    }
  }

  FitSnapshot.Sums snapshot() {
    return new FitSnapshot.Sums(slots, workSquared, changes, totals);
  }

  double total(int column) {
    return Vectors.sum(totals[column]);
  }

  /** The sum of the squared distances of a phase's work from its mean. */
  double scatter(int phase) {
    double work = totals[SlotCounts.WORK][phase];
    return slots[phase] > 0 ? Math.max(0, workSquared[phase] - work * work / slots[phase]) : 0;
  }

  /** Gives one phase all that another has seen. */
  void merge(int from, int into) {
    for (double[] byPhase :
        Stream.of(new double[][] {slots, workSquared}, changes, totals)
            .flatMap(Stream::of)
            .toList()) {
      byPhase[into] += byPhase[from];
      byPhase[from] = 0;
    }
    Vectors.addScaled(changes[into], 1, changes[from], slots.length);
    Arrays.fill(changes[from], 0);
  }
}
