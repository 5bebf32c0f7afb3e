/** Solves a criterion on a small queue's whole Markov chain. */
@Internal
@NullMarked
package io.queuecast.horizon.chain;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
