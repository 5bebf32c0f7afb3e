/**
 * Traffic models, queueing solvers and a forecaster of packet loss. Describe a {@link
 * io.queuecast.network.Network}; then solve it with {@link io.queuecast.network.Method}, or feed
 * its arrivals to a {@link io.queuecast.forecast.Forecaster}.
 */
@NullMarked
package io.queuecast;

import org.jspecify.annotations.NullMarked;
