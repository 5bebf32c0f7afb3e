/** The forecaster: arrivals in; forecasts, and the outcomes that they are scored against, out. */
@NullMarked
package io.queuecast.forecast;

import org.jspecify.annotations.NullMarked;
