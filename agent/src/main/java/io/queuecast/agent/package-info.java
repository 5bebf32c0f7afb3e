/** The running agent, put together from the packages below this one. */
@NullMarked
package io.queuecast.agent;

import org.jspecify.annotations.NullMarked;
