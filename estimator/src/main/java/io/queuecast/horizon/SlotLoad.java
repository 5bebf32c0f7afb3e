package io.queuecast.horizon;

import io.queuecast.numerics.Vectors;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.special.Gamma;

/** The quanta that arrive in one slot of one phase: how many, and whether all at its start. */
public final class SlotLoad {
  /** Counts rarer than this are left out, which sets the smallest probability resolved. */
  static final double NEGLIGIBLE = 1e-14;

  final double[] counts;
  final double[] probabilities;
  final boolean batch;
  private final boolean poisson;

  private SlotLoad(double[] counts, double[] probabilities, boolean batch, boolean poisson) {
    this.counts = counts;
    this.probabilities = probabilities;
    this.batch = batch;
    this.poisson = poisson;
    Vectors.normalize(probabilities);
  }

  /** Poisson arrivals through the slot. */
  public static SlotLoad poisson(double mean) {
    if (mean < NEGLIGIBLE) {
      return new SlotLoad(new double[] {0}, new double[] {1}, false, true);
    }
    // Every stride-th count stands for its neighbours: the trapezoid rule on a bell curve, whose
    // error at a stride of two thirds of the standard deviation is far below rounding.
    double deviation = Math.sqrt(mean);
    double stride = Math.max(1, Math.floor(deviation / 1.5));
    DoubleStream.Builder counts = DoubleStream.builder();
    DoubleStream.Builder probabilities = DoubleStream.builder();
    for (double count = Math.floor(Math.max(0, mean - 8 * deviation)); ; count += stride) {
      double p = Math.exp(count * Math.log(mean) - mean - Gamma.logGamma(count + 1)) * stride;
      if (p >= NEGLIGIBLE) {
        counts.add(count);
        probabilities.add(p);
      } else if (count > mean) {
        return new SlotLoad(counts.build().toArray(), probabilities.build().toArray(), false, true);
      }
    }
  }

  /** As nearly a fixed count as its mean allows, each arrival at a random time in the slot. */
  public static SlotLoad scattered(double mean) {
    double fewer = Math.floor(mean + 1e-9);
    double more = Math.max(0, mean - fewer);
    return new SlotLoad(
        new double[] {fewer, fewer + 1}, new double[] {1 - more, more}, false, false);
  }

  /** One batch at the slot's start, whose size is drawn with these weights. */
  public static SlotLoad batch(double[] sizes, double[] weights) {
    return new SlotLoad(sizes.clone(), weights.clone(), true, false);
  }

  public double mean() {
    return Vectors.dot(counts, probabilities);
  }

  /** The same arrivals over a fraction of the slot. A batch cannot be divided. */
  SlotLoad over(double fraction) {
    return poisson ? poisson(mean() * fraction) : scattered(mean() * fraction);
  }
}
