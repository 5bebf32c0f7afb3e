/** Holds each prediction against its outcome, and blends the next by that record. */
@Internal
@NullMarked
package io.queuecast.forecast.score;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
