/** Event time, and the groups of links that arrivals go to. The agent and the backtest share it. */
@NullMarked
package io.queuecast.agent.feed;

import org.jspecify.annotations.NullMarked;
