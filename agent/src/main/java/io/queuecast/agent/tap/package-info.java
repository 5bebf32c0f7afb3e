/** Captures what is offered to a Linux interface's queue, with the system's own tools. */
@NullMarked
package io.queuecast.agent.tap;

import org.jspecify.annotations.NullMarked;
