package io.queuecast.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.Networks;
import io.queuecast.fit.gaps.Mmpp2Match;
import io.queuecast.queue.Service;
import io.queuecast.queue.SteadyState;
import io.queuecast.traffic.Gaps;
import io.queuecast.traffic.MarkovArrivals;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.aggregator.ArgumentsAccessor;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

class FerngTest {
  private static final Map<List<Object>, Analysis> SOLVED = new HashMap<>();

  private static Network setUp(int table, String servers, int set) {
    if (table <= 3) {
      double load = 0.2 + 0.2 * (set % 3);
      double second = 5 * (0.1 + 2 * load) / 9;
      return Networks.crossed(
              servers,
              i ->
                  i == 1
                      ? Networks.mmpp(0.02, 0.02, 4 * load / 3, 2 * load / 3)
                      : Networks.mmpp(0.01, 0.04, second, second / 2))
          .stream(
              "tagged",
              set < 3
                  ? Networks.mmpp(0.01, 0.01, 0.08, 0.04)
                  : Networks.mmpp(0.01, 0.02, 1.8 / 7, 0.6 / 7),
              "1",
              "2")
          .build();
    } else if (table <= 6) {
      return Networks.ferngChangTandem(servers.split(" ")[0], 4, 0.2 * (set + 1));
    }
    double[] peak = {
      0.8 * (set + 1) / 3, (4.5 + 3.6 * set) / 14, 0.4 + 0.8 * set / 3, (5 + 4.0 * set) / 18
    };
    double[][] shape = {{0.02, 0.02, 2}, {0.01, 0.02, 3}, {0.01, 0.01, 2}, {0.01, 0.04, 2}};
    return Networks.crossed(
            servers,
            i ->
                Networks.mmpp(
                    shape[i - 1][0], shape[i - 1][1], peak[i - 1], peak[i - 1] / shape[i - 1][2]))
        .stream(
            "vc1",
            Networks.mmpp(0.01, 0.01, 0.08, 0.04),
            table < 12 ? new String[] {"1", "3", "4"} : Networks.upTo(4))
        .stream(
            "vc2",
            Networks.mmpp(0.01, 0.04, 0.15, 0),
            table < 12 ? new String[] {"2", "3", "4"} : Networks.upTo(4))
        .build();
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/papers/ferng-chang-2001.csv")
  void ferngAndChangsTables(ArgumentsAccessor row) {
    Analysis analysis =
        SOLVED.computeIfAbsent(
            List.copyOf(row.toList().subList(0, 4)),
            key ->
                Method.ferngChang(row.getInteger(3))
                    .analyze(setUp(row.getInteger(0), row.getString(1), row.getInteger(2))));
    double printed = row.getDouble(6);
    Offset<Double> tolerance = within(row.getString(7).equals("exact") ? 0.0002 : 0.02 * printed);
    assertThat(analysis.stream(row.getString(4)).hops().get(row.getString(5)).meanDelaySeconds())
        .as("%s", row.toList())
        .isCloseTo(printed, tolerance);
  }

  /**
   * The paper's own tables do not follow from its set-up. These are exact for SN, else simulated.
   */
  @ParameterizedTest
  @CsvSource({
    "D D D D D D, 1.6671, 0.9457, 4.71e-5, 6.482, 3.54, 1.13e-4",
    "E4 E4 E4 E4 E4 E4, 1.8207, 1.7926, 1.721e-4, 7.097, 6.80, 4.65e-4",
    "Exp Exp Exp Exp Exp Exp, 2.2544, 4.9494, 1.582e-3, 8.832, 19.04, 5.16e-3",
    "E4 D Exp E4 Exp D, 1.8207, 1.7926, 1.721e-4, 7.334, 8.78, 1.33e-3"
  })
  void ferngAndPengsMesh(
      String servers,
      double delay,
      double variance,
      double loss,
      double allDelay,
      double allVariance,
      double allLoss) {
    Analysis.StreamResult tagged =
        Method.ferngPeng().analyze(Networks.ferngPengMesh(servers)).stream("tagged");
    SteadyState.Share first = tagged.hops().get("SN");
    assertThat(first.meanDelaySeconds()).isCloseTo(delay, within(1e-4));
    assertThat(first.delayVariance()).isCloseTo(variance, within(2e-4));
    assertThat(first.lossRatio()).isCloseTo(loss, withinPercentage(0.2));
    assertThat(tagged.meanDelaySeconds()).isCloseTo(allDelay, withinPercentage(1.5));
    // Adding the links' variances is 4.4% low even when they are exact, and they may be 2.6% off.
    assertThat(tagged.delayVariance()).isCloseTo(allVariance, withinPercentage(7));
    assertThat(tagged.lossRatio()).isCloseTo(allLoss, withinPercentage(7));
  }

  @Test
  void theSpreadBetweenPathsIsPartOfTheVariance() {
    Network network =
        new Networks()
                .link("in", new Service.Deterministic(1e-6), Networks.UNLIMITED)
                .link("near", new Service.Deterministic(1), Networks.UNLIMITED)
                .link("far", new Service.Deterministic(11), Networks.UNLIMITED)
                .stream(
                    "s",
                    MarkovArrivals.poisson(1e-7),
                    new Route("in", Map.of("in", Map.of("near", 0.5, "far", 0.5))))
                .build();
    assertThat(Method.ferngPeng().analyze(network).stream("s").delayVariance())
        .isCloseTo(25, within(1e-3));
  }

  @Test
  void matchingRecoversAKnownMmpp() {
    Gaps gaps = Networks.mmpp(0.02, 0.05, 0.9, 0.1).gaps();
    double covariance = gaps.jointMoment(1, 1, 1) - gaps.moment(1) * gaps.moment(1);
    MarkovArrivals matched =
        new Mmpp2Match(gaps.moment(1), gaps.moment(2), gaps.moment(3), covariance)
            .solve(1, 0, 1)
            .orElseThrow();
    assertThat(matched.d(0)[0]).containsExactly(new double[] {-0.92, 0.02}, within(1e-9));
    assertThat(matched.d(0)[1]).containsExactly(new double[] {0.05, -0.15}, within(1e-9));
  }
}
