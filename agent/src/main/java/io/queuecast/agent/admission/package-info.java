/** Admission control and headroom, worked out beside the pipeline from its latest reports. */
@NullMarked
package io.queuecast.agent.admission;

import org.jspecify.annotations.NullMarked;
