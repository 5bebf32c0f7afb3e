/** The chance that an interval of time or a block of packets loses more than its share. */
@NullMarked
package io.queuecast.horizon;

import org.jspecify.annotations.NullMarked;
