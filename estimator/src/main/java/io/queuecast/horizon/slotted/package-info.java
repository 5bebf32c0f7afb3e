/** Solves a criterion on slots of time and cells of backlog, at a bounded cost. */
@Internal
@NullMarked
package io.queuecast.horizon.slotted;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
