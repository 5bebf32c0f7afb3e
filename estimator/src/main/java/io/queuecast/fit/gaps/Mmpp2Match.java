package io.queuecast.fit.gaps;

import io.queuecast.traffic.MarkovArrivals;
import java.util.Optional;

/**
 * The two-phase MMPP with given gap statistics, by eqs 15-24 of Ferng and Chang (Performance
 * Evaluation 43, 2001), with the paper's fallbacks where no such MMPP exists.
 *
 * @param mean E[T] of a gap
 * @param second E[T²]
 * @param third E[T³]
 * @param covariance of two successive gaps
 */
public record Mmpp2Match(double mean, double second, double third, double covariance) {
  /**
   * The match, or empty where the paper's formulas give negative rates.
   *
   * @param rate1 with {@code rate2}, the arrival rates kept when variance and covariance conflict
   * @param switching the sum of the two phases' rates of leaving, kept when the third moment fails
   */
  public Optional<MarkovArrivals> solve(double rate1, double rate2, double switching) {
    double zeta = 1 / mean;
    double scv = second * zeta * zeta - 1;
    if (scv < 1 + 1e-9) {
      return Optional.of(MarkovArrivals.poisson(zeta));
    }
    double eta = covariance / (mean * ((scv - 1) * mean * mean / 2 - covariance));
    if (eta < 0) {
      double beta = 2 * (rate1 - zeta) * (zeta - rate2) / (scv - 1) - rate1 * rate2;
      return mmpp(rate1, rate2, beta / zeta, beta);
    }
    double xi = ((scv - 1) * (zeta + eta) + 2 * eta) / (2 * zeta);
    double sum = zeta + eta;
    double alpha =
        6
            * (zeta * xi - eta)
            / (third * zeta * sum * sum - 3 * second * zeta * sum - 6 * (xi + xi * xi));
    alpha = alpha > 0 ? alpha : switching;
    double delta = zeta + xi * alpha;
    double root = Math.sqrt(delta * delta - 4 * eta * alpha);
    return mmpp((delta + root) / 2, (delta - root) / 2, alpha, zeta * alpha);
  }

  private static Optional<MarkovArrivals> mmpp(
      double rate1, double rate2, double alpha, double beta) {
    double leave1 = (alpha * rate1 - beta) / (rate1 - rate2);
    double leave2 = (beta - alpha * rate2) / (rate1 - rate2);
    return leave1 > 0 && leave2 > 0 && rate1 >= 0 && rate2 >= 0 && Double.isFinite(leave1 + leave2)
        ? Optional.of(
            MarkovArrivals.mmpp(
                new double[] {rate1, rate2}, new double[][] {{-leave1, leave1}, {leave2, -leave2}}))
        : Optional.empty();
  }
}
