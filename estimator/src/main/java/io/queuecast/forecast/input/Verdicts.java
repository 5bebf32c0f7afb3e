package io.queuecast.forecast.input;

import io.queuecast.forecast.UnresolvedReason;
import java.util.List;
import java.util.Map;

/**
 * The verdicts of one step.
 *
 * @param links in the group's order
 * @param objectives likewise
 * @param unresolved the streams whose own records are at fault, by name
 * @param resolutions by the names of the fitted streams, the shortest time in seconds over which
 *     their records show their traffic
 */
public record Verdicts(
    List<Verdict> links,
    List<Verdict> objectives,
    Map<String, UnresolvedReason> unresolved,
    Map<String, Double> resolutions) {}
