/** A record's fields as text, and what they mean. Every producer's format comes to these. */
@NullMarked
package io.queuecast.agent.ingest.fields;

import org.jspecify.annotations.NullMarked;
