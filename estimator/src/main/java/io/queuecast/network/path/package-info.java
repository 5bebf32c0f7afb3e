/** Joins what each link does to a stream into figures for its whole route. */
@Internal
@NullMarked
package io.queuecast.network.path;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
