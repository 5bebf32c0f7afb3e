/** Models fitted to the gaps between packets, by EM or by matching moments. */
@Internal
@NullMarked
package io.queuecast.fit.gaps;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
