/** Traffic as rates and variances in each phase of a Markov chain. */
@Internal
@NullMarked
package io.queuecast.traffic.phased;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
