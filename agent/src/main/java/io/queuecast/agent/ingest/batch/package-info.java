/** The binary batch, queuecast's own compact format. */
@NullMarked
package io.queuecast.agent.ingest.batch;

import org.jspecify.annotations.NullMarked;
