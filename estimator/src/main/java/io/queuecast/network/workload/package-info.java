/** The decomposition by work, for mixed packet sizes and for links with several queues. */
@Internal
@NullMarked
package io.queuecast.network.workload;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
