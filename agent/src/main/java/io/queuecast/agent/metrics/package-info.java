/** The Prometheus series. */
@NullMarked
package io.queuecast.agent.metrics;

import org.jspecify.annotations.NullMarked;
