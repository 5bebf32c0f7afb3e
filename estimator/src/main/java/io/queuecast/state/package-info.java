/** Internal: how the forecaster's parts save and restore themselves. */
@NullMarked
package io.queuecast.state;

import org.jspecify.annotations.NullMarked;
