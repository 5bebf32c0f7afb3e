package io.queuecast.agent.kafka;

import io.queuecast.agent.results.PipelineStatus;
import io.queuecast.agent.text.Seconds;
import io.queuecast.forecast.Watchdog;
import io.queuecast.network.Objective;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives up a group's solutions that take too long, and logs and counts those that fail. */
final class SolveGuard implements Watchdog {
  private static final Logger LOG = LoggerFactory.getLogger(SolveGuard.class);

  /** Each subject's failures are logged once in this time. */
  private static final long QUIET_MILLIS = Duration.ofMinutes(1).toMillis();

  /** About a minute at the default step, so that one that has become solvable is soon back. */
  private static final int LONGEST_REST_STEPS = 64;

  /**
   * An objective that overruns again and again sits out ever more steps, or it would starve the
   * rest.
   */
  private static final class Overruns {
    boolean last;
    int nextRest;
    int resting;
  }

  private final Duration limit;
  private final PipelineStatus status;
  private final LongSupplier nanoClock;
  private final InstantSource clock;
  private final Map<String, Overruns> overruns = new HashMap<>();
  private final Map<String, Long> loggedAt = new HashMap<>();

  /**
   * The first clock should be the thread's CPU time, so that a pause is not taken for an overrun.
   */
  SolveGuard(Duration limit, PipelineStatus status, LongSupplier nanoClock, InstantSource clock) {
    this.clock = clock;
    this.limit = limit;
    this.status = status;
    this.nanoClock = nanoClock;
  }

  @Override
  public synchronized Runnable watch(Objective objective) {
    Overruns own = overruns.computeIfAbsent(objective.name(), name -> new Overruns());
    if (own.resting > 0) {
      own.resting--;
      throw overrun();
    }
    own.nextRest = own.last ? Math.min(LONGEST_REST_STEPS, Math.max(1, 2 * own.nextRest)) : 0;
    own.last = false;
    long began = nanoClock.getAsLong();
    return () -> {
      if (nanoClock.getAsLong() - began > limit.toNanos()) {
        own.last = true;
        own.resting = own.nextRest;
        throw overrun();
      }
    };
  }

  private ArithmeticException overrun() {
    return new ArithmeticException(
        "it takes longer than solve-timeout, " + Seconds.format(limit.toNanos()) + " s");
  }

  @Override
  public synchronized void failed(String subject, RuntimeException cause) {
    status.add(PipelineStatus.Count.SOLVER_FAILURES, 1);
    long now = clock.millis();
    if (now - loggedAt.getOrDefault(subject, now - QUIET_MILLIS) >= QUIET_MILLIS) {
      loggedAt.put(subject, now);
      LOG.warn(
          "{} could not be solved: {}",
          subject,
          cause.getMessage() == null ? cause : cause.getMessage());
      LOG.debug("the cause", cause);
    }
  }
}
