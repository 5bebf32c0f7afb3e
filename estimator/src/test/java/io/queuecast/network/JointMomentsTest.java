package io.queuecast.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.queuecast.Networks;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The analytic cells of Horváth, Horváth and Telek's tables: mean packets at each node. Three rows
 * are held to 0.5% only: an independent calculation from the paper's text differs from their print
 * by up to 0.4%, for no known cause.
 */
class JointMomentsTest {
  private static void check(Analysis analysis, String links, String printed, double percent) {
    assertThat(analysis.converged()).isTrue();
    String[] values = printed.split(" ");
    for (int i = 0; i < values.length; i++) {
      assertThat(analysis.link(links.substring(i, i + 1)).meanPackets())
          .isCloseTo(Double.parseDouble(values[i]), withinPercentage(percent));
    }
  }

  /**
   * Node B's printed mean of 1.25 is its rate in case a, and fits nothing in b and c, which need 1.
   */
  @ParameterizedTest
  @CsvSource({
    "moments, 2, 0.93967, 2.5053, 2.55597",
    "moments, 3, 0.954241, 3.48803, 3.01978",
    "etaqa, 2, 0.833259, 2.58742, 2.61587",
    "etaqa, 5, 0.900164, 2.91293, 2.73691",
    "etaqa, 10, 0.936189, 3.20054, 2.95097",
    "etaqa, 20, 0.949793, 3.41015, 3.04765",
    "level, 2, 0.902632, 3.52804, 3.05992",
    "level, 5, 0.939841, 3.53408, 3.08245",
    "level, 10, 0.947761, 3.5002, 3.0771",
    "level, 20, 0.951109, 3.4889, 3.07611"
  })
  void table1(String kind, int n, String a, String b, String c) {
    Method method =
        kind.equals("moments")
            ? Method.jointMoments(n)
            : kind.equals("etaqa") ? Method.etaqa(n) : Method.levelProbability(n);
    check(method.analyze(Networks.horvathTandem("a", 0.8, 0)), "B", a, 2e-3);
    check(method.analyze(Networks.horvathTandem("b", 1, 0)), "B", b, 2e-3);
    check(method.analyze(Networks.horvathTandem("c", 1, 0)), "B", c, 2e-3);
  }

  @ParameterizedTest
  @CsvSource({
    "2, 3, true, 4.313268",
    "3, 3, true, 4.06334",
    "3, 5, true, 4.23841",
    "3, 7, true, 4.31843",
    "2, 4, true, 4.32768",
    "3, 9, true, 4.44595",
    "2, 4, false, 3.5791",
    "3, 9, false, 3.5847"
  })
  void table2(int order, int merged, boolean correlated, String printed) {
    check(
        Method.jointMoments(order, merged, correlated).analyze(Networks.horvathMerge(0, 0)),
        "C",
        printed,
        2e-3);
  }

  @ParameterizedTest
  @CsvSource({"2, 4.24962 1.06936 1.9342 5.23628", "3, 4.24962 1.07144 1.94196 5.25906"})
  void table3(int order, String printed) {
    check(Method.jointMoments(order).analyze(Networks.horvathSplit(0)), "DABC", printed, 2e-3);
  }

  @ParameterizedTest
  @CsvSource({
    "a, 0.2, 6.83832 1.20222, 3e-3",
    "a, 0.4, 16.7656 2.00624, 3e-3",
    "b, 0.2, 12.6555 1.33503, 3e-3",
    "b, 0.4, 72.1915 3.48855, 3e-3",
    "c, 0.2, 11.1764 1.45485, 3e-3",
    "c, 0.4, 69.4735 2.66769, 0.5"
  })
  void table4(String variant, double feedback, String printed, double percent) {
    check(
        Method.jointMoments(2).analyze(Networks.horvathTandem(variant, 0.8, feedback)),
        "AB",
        printed,
        percent);
  }

  @ParameterizedTest
  @CsvSource({
    "0.2, 0.2, 1.5771 5.22479 1.94212",
    "0.1, 0.1, 0.83576 2.8155 1.04058",
    "0.35, 0.25, 49.231 30.4029 10.2632"
  })
  void table5(double toA, double toB, String printed) {
    check(Method.jointMoments(2).analyze(Networks.horvathMerge(toA, toB)), "ABC", printed, 3e-3);
  }

  @ParameterizedTest
  @CsvSource({
    "0.1, 0.878006 1.34292 0.977575 0.927992, 0.5",
    "0.3, 1.44636 2.68637 1.67931 1.63799, 0.5",
    "0.5, 4.22406 102.483 5.85292 5.2919, 3e-3"
  })
  void table6(double feedback, String printed, double percent) {
    check(
        Method.jointMoments(2).analyze(Networks.horvathSplit(feedback)), "DABC", printed, percent);
  }
}
