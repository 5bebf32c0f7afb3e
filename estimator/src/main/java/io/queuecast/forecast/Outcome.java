package io.queuecast.forecast;

import io.queuecast.network.Objective;
import java.util.Optional;

/**
 * How a replayed period went.
 *
 * @param prediction that of the last report whose period started no later than this one. With no
 *     lead, what a step that ended at the period's start would have said, had it kept the last
 *     step's fit. Empty if that had no probability
 * @param baseline the forecast of an operator with no model: the violations in the last 60 periods
 *     that were known at the time of the prediction, plus a half, over 61
 * @param replayed false where the input is sampled or unresolved, when {@code violated} says
 *     nothing
 */
public record Outcome(
    Objective objective,
    long startNanos,
    boolean violated,
    Optional<Prediction> prediction,
    double baseline,
    boolean replayed) {}
