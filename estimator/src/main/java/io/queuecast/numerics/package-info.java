/** The few numerical routines that EJML and Commons Math lack. */
@NullMarked
package io.queuecast.numerics;

import org.jspecify.annotations.NullMarked;
