package io.queuecast.queue.workload;

import java.util.List;

/**
 * How some work varies about its rate within one phase. Work is in seconds of sending.
 *
 * @param variance a second
 * @param jump the size of the lumps in which it comes
 * @param reach how far above its mean its rate can go, as when another link or queue has paced it
 */
public record Noise(double variance, double jump, double reach) {
  /** Beyond this many lumps' worth of decay, the backlog is as good as certain. */
  private static final double STEEPEST = 50;

  private static final int BISECTIONS = 48;

  /**
   * Its effective bandwidth at a rate of decay, less its mean (Kelly, 1996; with a peak rate, de
   * Veciana, Courcoubetis and Walrand, 1994).
   */
  public double excess(double decay) {
    if (variance <= 0 || (reach <= 0 && decay > 0)) {
      return 0;
    }
    double y = decay * jump;
    double knee = Math.log1p(Math.max(0, reach) * jump / variance);
    double beyond = y > knee ? (y - knee) * reach / jump : 0;
    y = Math.min(y, knee);
    double curve = Math.abs(y) < 1e-4 ? y * y / 2 * (1 + y / 3) : Math.expm1(y) - y;
    return (variance * curve / (jump * jump) + beyond) / decay;
  }

  /**
   * The rate θ at which the density of a backlog x falls as exp(−θx); below 0 if it rises.
   *
   * @param drift the work that comes less that which can be sent; not 0
   * @param shortest the size of the smallest lumps that matter
   */
  public static double decay(double drift, List<Noise> parts, double shortest) {
    double low = Math.log(1e-12 / shortest);
    double high = Math.log(STEEPEST / shortest);
    for (int round = 0; round < BISECTIONS; round++) {
      double middle = (low + high) / 2;
      double decay = Math.copySign(Math.exp(middle), -drift);
      double sum = 0;
      for (Noise part : parts) {
        sum += part.excess(decay);
      }
      if (Math.abs(sum) < Math.abs(drift)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return Math.copySign(Math.exp(high), -drift);
  }
}
