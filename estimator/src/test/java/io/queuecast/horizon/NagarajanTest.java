package io.queuecast.horizon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.Networks;
import io.queuecast.traffic.MarkovArrivals;
import java.math.BigDecimal;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/**
 * Tables 1-7 and 11-22 of Nagarajan, Kurose and Towsley: true values, and the printed
 * approximations.
 */
class NagarajanTest {
  private static double figure(
      String kind,
      double noLoss,
      Supplier<IntervalAverages.Moments> loss,
      Supplier<IntervalAverages.Moments> number) {
    return switch (kind) {
      case "none" -> noLoss;
      case "mean" -> loss.get().mean();
      case "variance" -> loss.get().variance();
      default -> number.get().mean();
    };
  }

  private static double lastDigit(String printed) {
    return new BigDecimal(printed).ulp().doubleValue();
  }

  /**
   * Fixed service was simulated: ±0.0006 on probabilities, and the given percentage on the rest.
   */
  @ParameterizedTest
  @CsvFileSource(resources = "/papers/nagarajan-1992-true.csv")
  void trueValues(
      String server,
      int capacity,
      double load,
      int backlog,
      String kind,
      String times,
      String values) {
    MarkovLink link =
        MarkovLink.of(MarkovArrivals.poisson(load), Networks.service(server), capacity);
    for (int i = 0; i < times.split(" ").length; i++) {
      int t = Integer.parseInt(times.split(" ")[i]);
      String value = values.split(" ")[i];
      double expected = Double.parseDouble(value);
      IntervalAverages averages = new IntervalAverages(link, t, Start.backlog(backlog));
      double anyLoss =
          link.solve(Criterion.loss(new Period.Interval(t * 1_000_000_000L), 0))
              .from(Start.backlog(backlog))
              .probability();
      double found =
          figure(
              kind,
              1 - anyLoss / -Math.expm1(-load * t),
              () -> averages.customerAverage(IntervalAverages.Measure.LOSS),
              () -> averages.customerAverage(IntervalAverages.Measure.NUMBER_FOUND));
      double noise =
          !server.equals("D")
              ? 0
              : kind.equals("none")
                  ? 0.0006
                  : expected * (backlog == 4 || kind.equals("variance") ? 0.01 : 0.002);
      assertThat(found)
          .as("%s %s at %d", server, kind, t)
          .isCloseTo(expected, within(lastDigit(value) + noise));
    }
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/papers/nagarajan-1992-printed.csv")
  void printedApproximations(
      PaperApproximation method, String model, String kind, String times, String values) {
    String[] m = model.split(" ");
    for (int i = 0; i < times.split(" ").length; i++) {
      PaperApproximation.Result result =
          method.solve(
              Double.parseDouble(m[2]),
              Networks.service(m[0]),
              Integer.parseInt(m[1]),
              Integer.parseInt(m[3]),
              Integer.parseInt(times.split(" ")[i]));
      String value = values.split(" ")[i];
      assertThat(figure(kind, result.noLoss(), result::loss, result::numberFound))
          .as("%s %s %s", method, model, kind)
          .isCloseTo(Double.parseDouble(value), within(1.01 * lastDigit(value)));
    }
  }

  /** Against Morse's closed form for M/M/1/K, the paper's eqs 17 and 18, integrated over time. */
  @Test
  void timeAverages() {
    int capacity = 10;
    int backlog = 7;
    double load = 0.8;
    double[] time = new double[capacity + 1];
    for (int n = 0; n <= capacity; n++) {
      time[n] = (1 - load) * Math.pow(load, n) / (1 - Math.pow(load, capacity + 1));
      for (int i = 1; i <= capacity; i++) {
        double angle = i * Math.PI / (capacity + 1);
        double decay = load + 1 - 2 * Math.sqrt(load) * Math.cos(angle);
        IntToDoubleFunction mode =
            k -> Math.sin(k * angle) - Math.sqrt(load) * Math.sin((k + 1) * angle);
        time[n] +=
            2
                * Math.pow(load, (n - backlog) / 2.0)
                / (capacity + 1)
                / decay
                * mode.applyAsDouble(backlog)
                * mode.applyAsDouble(n)
                * -Math.expm1(-decay * 25)
                / (decay * 25);
      }
    }
    IntervalAverages averages =
        new IntervalAverages(
            MarkovLink.of(MarkovArrivals.poisson(load), Networks.service("Exp"), capacity),
            25,
            Start.backlog(backlog));
    assertThat(averages.utilization()).isCloseTo(1 - time[0], within(1e-10));
    assertThat(averages.meanPackets())
        .isCloseTo(
            IntStream.rangeClosed(0, capacity).mapToDouble(n -> n * time[n]).sum(), within(1e-9));
  }

  @Test
  void theDistributionOfTheNumberFoundIntegratesToItsMean() {
    IntervalAverages averages =
        new IntervalAverages(
            MarkovLink.of(MarkovArrivals.poisson(0.8), Networks.service("Exp"), 4),
            6,
            Start.backlog(2));
    double integral =
        IntStream.range(0, 97)
            .mapToDouble(
                i ->
                    averages.exceeds(IntervalAverages.Measure.NUMBER_FOUND, (i + 0.5) * 4 / 97)
                        * 4
                        / 97)
            .sum();
    assertThat(integral)
        .isCloseTo(
            averages.customerAverage(IntervalAverages.Measure.NUMBER_FOUND).mean(),
            withinPercentage(0.5));
  }
}
