package io.queuecast.forecast;

/**
 * The figures of a forecast.
 *
 * @param probability that the next period violates: the candidates weighted by their record
 * @param level the expected share of violating periods, by the queueing models
 * @param modelProbability that of the queueing model in use, before any correction
 * @param model the name of that model
 */
public record Prediction(double probability, double level, double modelProbability, String model) {}
