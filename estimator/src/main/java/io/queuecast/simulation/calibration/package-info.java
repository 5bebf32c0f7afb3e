/** Finds the buffer with which a replay drops what a device did. */
@Internal
@NullMarked
package io.queuecast.simulation.calibration;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
