package io.queuecast.forecast;

import io.queuecast.network.Objective;
import java.util.Optional;

/**
 * How a replayed period went.
 *
 * @param prediction what a step that ended at the period's start would have said, had it kept the
 *     last step's fit; empty if that had no probability
 * @param baseline the forecast of an operator with no model: the violations in the 60 periods
 *     before, plus a half, over 61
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
