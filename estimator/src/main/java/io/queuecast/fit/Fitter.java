package io.queuecast.fit;

import io.queuecast.fit.gaps.ErlangBranches;
import io.queuecast.fit.gaps.Mmpp2Match;
import io.queuecast.numerics.Require;
import io.queuecast.traffic.MarkovArrivals;
import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Fits a model to recorded packets. Where the number of phases is not given, it is the one that the
 * data supports by an information criterion.
 *
 * <pre>{@code
 * MarkovArrivals model = Fitter.auto().fit(packets, OptionalInt.empty()).model();
 * }</pre>
 */
public interface Fitter {
  /**
   * A fitted model.
   *
   * @param name the fitter that made it
   * @param logLikelihoodPerPacket of the gaps in seconds, where the fitter maximises that
   */
  record Fit(String name, MarkovArrivals model, OptionalDouble logLikelihoodPerPacket) {}

  /**
   * Fits.
   *
   * @throws IllegalArgumentException if the packets do not suit this fitter, saying why
   */
  Fit fit(Packets packets, OptionalInt phases);

  /** A D-BMAP if the packets come in periodic frames, and otherwise an MMPP on slot counts. */
  static Fitter auto() {
    return (packets, phases) ->
        SlotFitters.frames(packets, phases).orElseGet(() -> mmpp(0).fit(packets, phases));
  }

  /**
   * The two-phase MMPP with the gaps' first three moments and covariance; Poisson where none has
   * them. It sees only the shortest time scale, and can be far too optimistic about loss.
   */
  static Fitter mmpp2() {
    return (packets, phases) -> {
      Require.that(phases.orElse(2) == 2, "this model has two phases");
      double[] gaps = packets.gapSeconds();
      IntToDoubleFunction moment =
          k -> Arrays.stream(gaps).map(gap -> Math.pow(gap, k)).average().orElseThrow();
      double mean = moment.applyAsDouble(1);
      double second = moment.applyAsDouble(2);
      double covariance =
          IntStream.range(1, gaps.length)
              .mapToDouble(i -> (gaps[i] - mean) * (gaps[i - 1] - mean))
              .average()
              .orElseThrow();
      // An MMPP's covariance lies between 0 and half of the variance beyond Poisson's.
      double feasible = Math.max(0, Math.min(covariance, 0.99 * (second / 2 - mean * mean)));
      MarkovArrivals model =
          new Mmpp2Match(mean, second, moment.applyAsDouble(3), feasible)
              .solve(0, 0, 0.1 / mean)
              .orElse(MarkovArrivals.poisson(1 / mean));
      return new Fit("mmpp2", model, OptionalDouble.empty());
    };
  }

  /** An MMPP on the counts in slots of this length, or with 0, of 16 mean gaps. */
  static Fitter mmpp(double slotSeconds) {
    return (packets, phases) ->
        SlotFitters.mmpp(
            packets, slotSeconds > 0 ? slotSeconds : 16 * packets.meanGapSeconds(), phases);
  }

  /** A general MAP, by EM over Erlang branches. */
  static Fitter map() {
    return ErlangBranches::fit;
  }

  /** A D-BMAP on the period of the packets' frames. */
  static Fitter dbmap() {
    return (packets, phases) ->
        SlotFitters.frames(packets, phases)
            .orElseThrow(
                () -> new IllegalArgumentException("the packets do not come in periodic frames"));
  }
}
