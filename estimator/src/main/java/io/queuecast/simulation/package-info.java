/** Sends packets through links one by one. It shares no code with the solvers that it checks. */
@NullMarked
package io.queuecast.simulation;

import org.jspecify.annotations.NullMarked;
