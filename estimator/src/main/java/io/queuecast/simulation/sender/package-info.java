/** Generates the packets of declared streams. */
@Internal
@NullMarked
package io.queuecast.simulation.sender;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
