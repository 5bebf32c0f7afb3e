/** What the configuration fixes about a group, worked out once for all the stages of a step. */
@Internal
@NullMarked
package io.queuecast.forecast.plan;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
