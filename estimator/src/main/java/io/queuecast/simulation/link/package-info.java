/** Carries packets through a network's links, one by one. */
@Internal
@NullMarked
package io.queuecast.simulation.link;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
