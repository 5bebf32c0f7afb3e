package io.queuecast.forecast;

/**
 * The figures of a forecast.
 *
 * @param probability that the forecast's period violates: the model's, corrected by its record
 * @param level the expected share of violating periods, allowing for drift and for the fit's
 *     uncertainty
 * @param modelProbability that of the queueing model in use, before any correction
 * @param model the name of that model
 * @param modelLevel that model's own level: what happens if the traffic stays as in the window
 */
public record Prediction(
    double probability, double level, double modelProbability, String model, double modelLevel) {
  /** Figures whose level is the model's own. */
  public Prediction(double probability, double level, double modelProbability, String model) {
    this(probability, level, modelProbability, model, level);
  }
}
