package io.queuecast.horizon.transform;

import io.queuecast.horizon.continuous.ContinuousQueue;
import org.ejml.simple.SimpleMatrix;

/** How the counted packets of an interval can vary, from the growth rate of E[exp(δA)]. */
final class CountRange {
  /** Counts outside the range have a probability below exp of minus this. */
  private static final double RARITY = 36;

  final double fewest;
  final double most;

  /** A tilt δ that moves the count by about its own spread, whichever phase is under way. */
  final double tilt;

  private final SimpleMatrix generator;
  private final SimpleMatrix counted;

  CountRange(ContinuousQueue link, double seconds) {
    generator = link.traffic.generator();
    counted = link.countedArrivals();
    double low = 0;
    double high = Double.POSITIVE_INFINITY;
    double gentle = 0;
    for (double delta = 4; gentle == 0; delta /= 1.5) {
      double above = growth(delta) * seconds;
      double below = growth(-delta) * seconds;
      high = Math.min(high, (above + RARITY) / delta);
      low = Math.max(low, -(below + RARITY) / delta);
      gentle = above + below < 0.2 ? delta : 0;
    }
    fewest = low;
    most = high;
    tilt = gentle;
  }

  double growth(double delta) {
    return generator.plus(Math.expm1(delta), counted).eig().getEigenvalues().stream()
        .mapToDouble(value -> value.real)
        .max()
        .orElseThrow();
  }
}
