/** The HTTP routes. */
@NullMarked
package io.queuecast.agent.http;

import org.jspecify.annotations.NullMarked;
