/** The broker and the traffic of the demo. */
@NullMarked
package io.queuecast.agent.demo;

import org.jspecify.annotations.NullMarked;
