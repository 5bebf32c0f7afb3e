/** Saved state: plain records, their encoding, and the migration of earlier versions. */
@Internal
@NullMarked
package io.queuecast.snapshot;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
