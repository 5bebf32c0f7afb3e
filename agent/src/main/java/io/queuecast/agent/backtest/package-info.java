/** Scores of a whole run that the estimator's scorecard does not keep. */
@NullMarked
package io.queuecast.agent.backtest;

import org.jspecify.annotations.NullMarked;
