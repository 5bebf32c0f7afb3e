/** Matrix-analytic solvers of one queue's steady state and departures. */
@Internal
@NullMarked
package io.queuecast.queue.solver;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
