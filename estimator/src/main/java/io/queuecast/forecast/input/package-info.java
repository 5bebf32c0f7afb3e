/** Arrivals waiting for their step, and the verdict on what they can resolve. */
@Internal
@NullMarked
package io.queuecast.forecast.input;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
