/** A queue fed in continuous time, as the chain and transform solvers take it. */
@Internal
@NullMarked
package io.queuecast.horizon.continuous;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
