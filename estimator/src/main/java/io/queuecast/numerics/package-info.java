/** The few numerical routines that EJML and Commons Math lack. */
@Internal
@NullMarked
package io.queuecast.numerics;

import io.queuecast.Internal;
import org.jspecify.annotations.NullMarked;
