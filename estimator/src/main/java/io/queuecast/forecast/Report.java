package io.queuecast.forecast;

import java.util.List;

/** All that a forecaster knows at the end of a step. */
public record Report(long timeNanos, List<Forecast> forecasts, List<LinkReport> links) {}
