package io.queuecast.forecast;

import java.util.Map;
import java.util.OptionalLong;

/**
 * A link's totals so far, to hold against a device's own counters. They outlast windows and
 * restarts.
 *
 * @param offeredPackets dropped ones included
 * @param offeredBytes with the link's overhead
 * @param replayedDrops empty while its traffic is sampled, when the replay drops next to nothing
 * @param queues the same for each of its queues by name, if it has several
 */
public record LinkCounters(
    long offeredPackets,
    long offeredBytes,
    OptionalLong replayedDrops,
    Map<String, LinkCounters> queues) {}
