package io.queuecast.forecast.model;

/**
 * Carries the gap between a model's level and the reported one over to other traffic. A level falls
 * about exponentially with the buffer, so the gap is taken as a buffer that is smaller by a fixed
 * share.
 *
 * @param exponent that share, to which a model's level is raised
 */
public record Allowance(double exponent) {
  /** Levels below this are alike: none is resolved, and none is near a tolerance. */
  private static final double LEAST = 1e-12;

  /** One that turns the first level into the second, or none if that is no higher. */
  public static Allowance between(double modelLevel, double reported) {
    double own = Math.max(LEAST, modelLevel);
    return new Allowance(reported > own ? Math.log(reported) / Math.log(own) : 1);
  }

  public double on(double modelLevel) {
    return exponent == 1 ? modelLevel : Math.pow(Math.max(LEAST, modelLevel), exponent);
  }
}
