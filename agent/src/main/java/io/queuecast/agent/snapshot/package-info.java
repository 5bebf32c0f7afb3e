/** What the agent keeps in its state store: plain records, and their stored versions. */
@NullMarked
package io.queuecast.agent.snapshot;

import org.jspecify.annotations.NullMarked;
