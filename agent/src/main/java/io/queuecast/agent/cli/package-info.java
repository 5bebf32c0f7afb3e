/** The commands. */
@NullMarked
package io.queuecast.agent.cli;

import org.jspecify.annotations.NullMarked;
