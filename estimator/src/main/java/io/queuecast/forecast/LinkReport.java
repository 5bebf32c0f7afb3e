package io.queuecast.forecast;

import java.util.Map;

/**
 * A link's traffic over the window.
 *
 * @param utilization offered bits as a share of the link's rate; above 1 in overload
 * @param lossRatio the share of offered packets that the replay dropped
 * @param backlogBytes what the replay holds unsent at the window's end
 * @param slotSeconds the time scale at which the traffic is fitted
 * @param streamRates packets a second of each stream, by name
 */
public record LinkReport(
    String link,
    double utilization,
    double lossRatio,
    double backlogBytes,
    double slotSeconds,
    Map<String, Double> streamRates) {}
