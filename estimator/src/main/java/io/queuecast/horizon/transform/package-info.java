/** Solves a loss criterion at any scale, by inverting a transform. */
@Internal
@NullMarked
package io.queuecast.horizon.transform;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
