/** Each link's fitted traffic model, and the objectives solved on it. */
@Internal
@NullMarked
package io.queuecast.forecast.model;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
