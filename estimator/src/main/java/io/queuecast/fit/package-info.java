/** From arrivals to a traffic model and its present phase. */
@NullMarked
package io.queuecast.fit;

import org.jspecify.annotations.NullMarked;
