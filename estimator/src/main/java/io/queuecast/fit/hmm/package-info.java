/** Hidden Markov models of the work in each slot, fitted by EM over a sliding window. */
@Internal
@NullMarked
package io.queuecast.fit.hmm;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
