/** Arrival processes whose packets are marked with their streams, as solvers take them. */
@Internal
@NullMarked
package io.queuecast.traffic.marked;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
