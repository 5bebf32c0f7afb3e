/** Reads flow collectors' binary messages. */
@NullMarked
package io.queuecast.agent.ingest.flow;

import org.jspecify.annotations.NullMarked;
