/** A queue's unsent work, when its traffic and its service change with a phase. */
@Internal
@NullMarked
package io.queuecast.queue.workload;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
