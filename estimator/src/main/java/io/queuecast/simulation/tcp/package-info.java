/** Recovers the TCP transfers in a capture, and sends them again. */
@Internal
@NullMarked
package io.queuecast.simulation.tcp;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
