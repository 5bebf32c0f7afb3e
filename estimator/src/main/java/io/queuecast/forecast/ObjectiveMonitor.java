package io.queuecast.forecast;

import io.queuecast.horizon.Violation;
import io.queuecast.network.Objective;
import io.queuecast.simulation.PeriodTally;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/** Follows one objective: pairs each replayed period with the forecast for its start. */
final class ObjectiveMonitor implements PeriodTally.Listener {
  private static final int BASELINE_PERIODS = 60;

  /** The index of the objective's stream, or −1 if it is about a link. */
  final int stream;

  private final Objective objective;
  private final Consumer<Outcome> outcomes;
  private PeriodTally tally;
  private Optional<LongFunction<Violation>> solved = Optional.empty();
  private Optional<Violation> atStart = Optional.empty();
  private long periods;
  private long violations;

  /** The outcomes of the latest periods, the newest in the lowest bit. */
  private long recent;

  ObjectiveMonitor(Objective objective, int stream, Consumer<Outcome> outcomes) {
    this.objective = objective;
    this.stream = stream;
    this.outcomes = outcomes;
    tally = new PeriodTally(objective.criterion(), 1e9, 0, this);
  }

  /** Drops the open period and the forecasts, after a hole in the data. */
  void restart(long timeNanos) {
    tally = new PeriodTally(objective.criterion(), 1e9, timeNanos, this);
    solved = Optional.empty();
  }

  /** Must be called before the link hears of an arrival, or of a step's end, at a later time. */
  void advanceTo(long timeNanos) {
    tally.advanceTo(timeNanos);
  }

  void count(long timeNanos, long delivered, long lost) {
    for (long i = 0; i < delivered + lost; i++) {
      tally.settle(tally.enter(timeNanos), i < delivered ? 0 : Double.POSITIVE_INFINITY);
    }
  }

  /** Solves the step that begins now, and forecasts a period that starts with it. */
  Forecast forecast(long timeNanos, LinkMonitor link) {
    ForecastState state = link.state(stream);
    solved =
        state == ForecastState.READY
            ? Optional.of(link.solve(objective, stream))
            : Optional.empty();
    tally.advanceTo(timeNanos);
    return new Forecast(
        objective, timeNanos, state, solved.map(s -> s.apply(timeNanos)), periods, violations);
  }

  @Override
  public void began(long startNanos) {
    atStart = solved.map(s -> s.apply(startNanos));
  }

  @Override
  public void ended(long startNanos, boolean violated) {
    int before = Long.bitCount(recent & ((1L << BASELINE_PERIODS) - 1));
    double baseline = (before + 0.5) / (BASELINE_PERIODS + 1);
    outcomes.accept(new Outcome(objective, startNanos, violated, atStart, baseline));

    recent = recent << 1 | (violated ? 1 : 0);
    periods++;
    violations += violated ? 1 : 0;
  }
}
