/** Describes links and streams at the end of a step. */
@Internal
@NullMarked
package io.queuecast.forecast.report;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
