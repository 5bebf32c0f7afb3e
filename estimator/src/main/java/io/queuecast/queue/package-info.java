/** One link on its own: its buffer, its service and its steady state. */
@NullMarked
package io.queuecast.queue;

import org.jspecify.annotations.NullMarked;
