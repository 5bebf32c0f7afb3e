package io.queuecast.benchmarks;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the benchmarks whose names match the argument, or all, and prints the targets' ratios. */
public final class Ratios {
  private record Target(String what, String above, String below, String goal) {}

  private static final List<Target> TARGETS =
      List.of(
          new Target(
              "100 x buffer, any loss", "anyLoss 5000/100000", "anyLoss 50/100000", "at most 3"),
          new Target(
              "100 x buffer, 1% loss", "shareLost 5000/100000", "shareLost 50/100000", "at most 3"),
          new Target(
              "10000 x arrivals, any loss",
              "anyLoss 1000/1000000",
              "anyLoss 1000/100",
              "at most 3"),
          new Target(
              "10000 x arrivals, 1% loss",
              "shareLost 1000/1000000", "shareLost 1000/100", "at most 3"),
          new Target(
              "uniformisation over any loss", "uniformised", "anyLoss 1000/100000", "at least 100"),
          new Target(
              "uniformisation over 1% loss",
              "uniformised", "shareLost 1000/100000", "at least 100"),
          new Target("200 links over 20", "tandem 200", "tandem 20", "at most 15"),
          new Target("textbook EM over ours", "textbookRound", "round", "at least 3"),
          new Target("step at 10 Gbit/s over 10 Mbit/s", "step 10000", "step 10", "at most 5"));

  private Ratios() {}

  public static void main(String[] args) throws RunnerException {
    Map<String, Double> millis = new LinkedHashMap<>();
    Collection<RunResult> results =
        new Runner(
                new OptionsBuilder()
                    .include(args.length > 0 ? args[0] : ".")
                    .mode(Mode.AverageTime)
                    .timeUnit(TimeUnit.MILLISECONDS)
                    .forks(1)
                    .warmupIterations(1)
                    .warmupTime(TimeValue.seconds(2))
                    .measurementIterations(2)
                    .measurementTime(TimeValue.seconds(1))
                    .shouldFailOnError(true)
                    .verbosity(VerboseMode.SILENT)
                    .build())
            .run();
    for (RunResult result : results) {
      String name =
          result.getPrimaryResult().getLabel()
              + result.getParams().getParamsKeys().stream()
                  .map(key -> " " + result.getParams().getParam(key))
                  .collect(Collectors.joining());
      millis.put(name, result.getPrimaryResult().getScore());
      System.out.printf("%-34s %10.2f ms%n", name, result.getPrimaryResult().getScore());
    }
    for (int megabits : args.length > 0 ? new int[0] : new int[] {10, 10_000}) {
      System.out.printf(
          "%-34s %10.2f MB (under 2)%n",
          "window at " + megabits + " Mbit/s", WindowMemory.megabytes(megabits * 1e6));
    }
    for (Target target : TARGETS) {
      Double above = millis.get(target.above);
      Double below = millis.get(target.below);
      if (above != null && below != null) {
        System.out.printf("%-34s %10.2f    (%s)%n", target.what, above / below, target.goal);
      }
    }
  }
}
