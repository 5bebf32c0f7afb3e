/** Models of packet arrivals. Every model checks itself when built and cannot change afterwards. */
@NullMarked
package io.queuecast.traffic;

import org.jspecify.annotations.NullMarked;
