/** Seeded random draws. */
@Internal
@NullMarked
package io.queuecast.simulation.random;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
