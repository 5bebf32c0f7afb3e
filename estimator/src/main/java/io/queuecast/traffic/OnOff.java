package io.queuecast.traffic;

import io.queuecast.numerics.Require;

/**
 * The voice source: packets at a fixed spacing during a talk spurt, then silence. After each packet
 * the spurt ends with probability spacing / active, and an exponential silence follows the spacing.
 *
 * @param activeSeconds the mean length of a spurt
 * @param silentSeconds the mean length of a silence
 */
public record OnOff(double activeSeconds, double silentSeconds, double spacingSeconds)
    implements TrafficModel {
  public OnOff {
    Require.positive("the spacing", spacingSeconds);
    Require.positive("the silence", silentSeconds);
    Require.that(activeSeconds >= spacingSeconds, "a spurt must last at least one spacing");
  }

  @Override
  public double rate() {
    return activeSeconds / (activeSeconds + silentSeconds) / spacingSeconds;
  }

  /** The source as a MAP whose spacing is Erlang: the more stages, the more nearly fixed. */
  public MarkovArrivals withErlangSpacing(int stages) {
    double[][] d0 = new double[stages + 1][stages + 1];
    double[][] d1 = new double[stages + 1][stages + 1];
    double stageRate = stages / spacingSeconds;
    double ends = spacingSeconds / activeSeconds;
    for (int i = 0; i < stages; i++) {
      d0[i][i] = -stageRate;
      d0[i][i + 1] = i < stages - 1 ? stageRate : stageRate * ends;
    }
    d1[stages - 1][0] = stageRate * (1 - ends);
    d0[stages][stages] = -1 / silentSeconds;
    d1[stages][0] = 1 / silentSeconds;
    return MarkovArrivals.map(d0, d1);
  }

  /** The MMPP with the same spurts and silences, and Poisson packets within a spurt. */
  public MarkovArrivals asMmpp() {
    return MarkovArrivals.mmpp(
        new double[] {1 / spacingSeconds, 0},
        new double[][] {
          {-1 / activeSeconds, 1 / activeSeconds}, {1 / silentSeconds, -1 / silentSeconds}
        });
  }
}
