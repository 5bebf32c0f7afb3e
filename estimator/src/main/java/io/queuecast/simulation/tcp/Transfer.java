package io.queuecast.simulation.tcp;

/**
 * What one TCP connection sent without a pause.
 *
 * @param segments that were delivered, each of {@code segmentBytes} with its headers
 * @param roundTripNanos without the time in the configured links
 */
record Transfer(
    long startNanos, int stream, int segments, double segmentBytes, double roundTripNanos) {}
