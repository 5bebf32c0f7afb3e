package io.queuecast.forecast.model;

import io.queuecast.fit.Shape;
import io.queuecast.forecast.ForecastState;
import io.queuecast.forecast.plan.GroupPlan;
import io.queuecast.forecast.plan.LinkPlan;
import io.queuecast.forecast.plan.ObjectivePlan;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Outlook;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.Violation;
import io.queuecast.network.path.PathLoss;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;

/** Solves one objective on the present fits of its links. */
public final class ObjectiveModel {
  /** Fewer packets than this in the window leave even their mean rate uncertain by over 10%. */
  private static final int FEWEST_PACKETS = 100;

  private final GroupPlan plan;
  private final ObjectivePlan own;
  private final List<LinkFit> fits;

  /** The fits are those of all the group's links. */
  public ObjectiveModel(GroupPlan plan, ObjectivePlan own, List<LinkFit> fits) {
    this.plan = plan;
    this.own = own;
    this.fits = fits;
  }

  /** Solves the step that begins now. A failure is told to the watchdog, and goes no further. */
  public Solution solve() {
    boolean declared = !own.isOnLink() && !plan.isFitted(own.subject());
    if (!declared && entry().window.records(entryPlace()) < FEWEST_PACKETS) {
      return Solution.none(ForecastState.INSUFFICIENT_DATA);
    }
    return plan.attempt(own.title(), () -> new Solution(ForecastState.READY, solveEachShape()))
        .orElse(Solution.none(ForecastState.FAILED));
  }

  /** That of the busiest of the objective's links, as the step that ends at this time left it. */
  public Load load(long timeNanos) {
    return own.links().stream()
        .sorted()
        .map(link -> fits.get(link).load(timeNanos))
        .reduce(Load::busier)
        .orElse(Load.IDLE);
  }

  private LinkFit entry() {
    return fits.get(own.entry());
  }

  private int entryPlace() {
    return own.isOnLink() ? LinkPlan.ALL : entry().plan.place(own.subject());
  }

  private Map<Shape, LongFunction<Violation>> solveEachShape() {
    Runnable deadlineCheck = plan.watchdog().watch(own.objective());
    own.links().forEach(link -> fits.get(link).requireFit());
    List<ObjectiveParts.Part> parts = parts();
    Map<Shape, LongFunction<Violation>> byShape = new EnumMap<>(Shape.class);
    for (Shape shape : Shape.values()) {
      if (shape == Shape.SPREAD
          || parts.stream().anyMatch(part -> fits.get(part.link()).has(shape))) {
        byShape.put(shape, solveParts(parts, shape, deadlineCheck));
      }
    }
    return byShape;
  }

  private LongFunction<Violation> solveParts(
      List<ObjectiveParts.Part> parts, Shape shape, Runnable deadlineCheck) {
    List<LongFunction<List<Violation>>> each = new ArrayList<>();
    for (ObjectiveParts.Part part : parts) {
      LinkFit fit = fits.get(part.link());
      List<Outlook> outlooks =
          part.solve(
              fit.model(shape).orElseThrow(), plan.timing().leadNanos() / 1e9, deadlineCheck);
      LongFunction<Start> starts = fit.starts(shape);
      each.add(
          time -> {
            Start start = starts.apply(time);
            return outlooks.stream().map(outlook -> outlook.from(start)).toList();
          });
    }
    return time -> PathLoss.join(each.stream().map(part -> part.apply(time)).toList());
  }

  /** The links that can spoil the objective's packets, and what to solve at each. */
  private List<ObjectiveParts.Part> parts() {
    Criterion criterion = own.objective().criterion();
    if (own.isOnLink()) {
      return entry().has(Shape.SPREAD)
          ? List.of(new ObjectiveParts.Part(own.subject(), LinkPlan.ALL, List.of(criterion)))
          : List.of();
    }
    List<ObjectiveParts.Hop> hops = new ArrayList<>();
    for (int link : own.links().stream().sorted().toList()) {
      int place = fits.get(link).plan.place(own.subject());
      fits.get(link)
          .longRun(place)
          .ifPresent(run -> hops.add(new ObjectiveParts.Hop(link, place, run)));
    }
    double rate = entry().window.packets(entryPlace()) / entry().window.seconds();
    return ObjectiveParts.ofStream(
        plan.group(), plan.group().streams().get(own.subject()), rate, criterion, hops);
  }
}
