package io.queuecast.fit;

import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.traffic.SlottedMmpp;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/**
 * Keeps an MMPP fitted to a sliding window of slot counts, by a few rounds of EM a step, each from
 * the last fit. Not safe for use by several threads.
 *
 * <p>Memory and time are bounded at any rate. Only the newest slots are kept and weighed again.
 * Older steps stay in the window as the statistics they last produced, which makes this the
 * incremental EM of Neal and Hinton (1998).
 */
public final class SlidingFit {
  private static final int PHASES = 8;
  private static final int KEPT_SLOTS = 8192;
  private static final int COLD_ROUNDS = 15;
  private static final int WARM_ROUNDS = 2;

  /** Changes credited to each phase beyond those seen, so that no change is ruled out. */
  private static final double PRIOR_CHANGES = 0.05;

  /** A phase expected in fewer of the window's slots than this is put to better use. */
  private static final double UNUSED_SLOTS = 0.5;

  private final double slotSeconds;
  private final int windowSteps;
  private final List<SlotCounts> kept = new ArrayList<>();

  /** The statistics of the window's steps before the kept ones, oldest first. */
  private final Deque<PhaseSums> settled = new ArrayDeque<>();

  private List<PhaseSums> keptSums = new ArrayList<>();
  private double[][] transitions = new double[PHASES][PHASES];
  private final double[] meanBytes = new double[PHASES];
  private boolean cold = true;

  public SlidingFit(double slotSeconds, int windowSteps) {
    this.slotSeconds = Require.positive("the slot", slotSeconds);
    this.windowSteps = windowSteps;
  }

  /** Slides the window on by one step and refits. Empty while the window holds no traffic. */
  public Optional<FittedTraffic> add(SlotCounts step) {
    slide(step);
    double bytes = total(SlotCounts.BYTES);
    if (bytes == 0) {
      cold = true;
      keptSums.clear();
      kept.forEach(counts -> keptSums.add(new PhaseSums(PHASES, counts.columns.length)));
      return Optional.empty();
    }
    double quantumBytes = total(SlotCounts.SQUARED_BYTES) / bytes;
    // While the window first fills, start afresh each time that it has doubled.
    cold |= settled.isEmpty() && Integer.bitCount(kept.size()) == 1 && kept.size() < windowSteps;
    if (cold) {
      startCold();
    }
    FittedTraffic fitted = round(quantumBytes);
    for (int round = 1; round < (cold ? COLD_ROUNDS : WARM_ROUNDS); round++) {
      fitted = round(quantumBytes);
    }
    cold = false;
    reviveUnusedPhase(quantumBytes);
    return Optional.of(fitted);
  }

  private void slide(SlotCounts step) {
    kept.add(step);
    while (kept.size() > 1
        && (kept.size() > windowSteps || kept.size() * step.slots() > KEPT_SLOTS)) {
      kept.remove(0);
      settled.add(keptSums.remove(0));
    }
    while (settled.size() + kept.size() > windowSteps) {
      settled.remove();
    }
  }

  private double total(int column) {
    return settled.stream().mapToDouble(sums -> Vectors.sum(sums.totals[column])).sum()
        + kept.stream().mapToDouble(step -> Vectors.sum(step.columns[column])).sum();
  }

  /** Spreads the phases over the counts seen, most closely over the high ones that cause loss. */
  private void startCold() {
    double[] bytes =
        kept.stream()
            .flatMapToDouble(s -> Arrays.stream(s.columns[SlotCounts.BYTES]))
            .sorted()
            .toArray();
    double mean = Vectors.sum(bytes) / bytes.length;
    for (int i = 0; i < PHASES; i++) {
      double above = 1 - (i + 0.5) / PHASES;
      // The share of the mean keeps phases apart where most slots are alike or empty.
      meanBytes[i] = bytes[(int) ((1 - above * above) * bytes.length)] + 0.02 * mean * (i + 1);
      Arrays.fill(transitions[i], 0.2 / PHASES);
      transitions[i][i] += 0.8;
    }
  }

  private FittedTraffic round(double quantumBytes) {
    ForwardBackward expected =
        new ForwardBackward(kept, quantumBytes, transitions, means(quantumBytes));
    keptSums = expected.sums;
    PhaseSums window = window();
    double slots = Vectors.sum(window.slots);
    for (int i = 0; i < PHASES; i++) {
      if (window.slots[i] > 1e-9) {
        meanBytes[i] = window.totals[SlotCounts.BYTES][i] / window.slots[i];
      }
      for (int j = 0; j < PHASES; j++) {
        transitions[i][j] = window.changes[i][j] + PRIOR_CHANGES * (window.slots[j] + 1e-6) / slots;
      }
      Vectors.normalize(transitions[i]);
    }
    double[] rates = means(quantumBytes);
    Vectors.scale(rates, 1 / slotSeconds);
    return new FittedTraffic(
        new SlottedMmpp(slotSeconds, transitions, rates),
        quantumBytes,
        Vectors.times(expected.filtered, transitions),
        window);
  }

  private double[] means(double quantumBytes) {
    return Arrays.stream(meanBytes).map(bytes -> bytes / quantumBytes).toArray();
  }

  private PhaseSums window() {
    PhaseSums window = new PhaseSums(PHASES, kept.get(0).columns.length);
    settled.forEach(window::add);
    keptSums.forEach(window::add);
    return window;
  }

  /** EM never revives a phase that the traffic has left, so move it to the worst-explained slot. */
  private void reviveUnusedPhase(double quantumBytes) {
    double[] slots = window().slots;
    int unused = 0;
    for (int i = 1; i < PHASES; i++) {
      unused = slots[i] < slots[unused] ? i : unused;
    }
    if (slots[unused] >= UNUSED_SLOTS) {
      return;
    }
    double worst = -1;
    for (SlotCounts step : kept) {
      for (double bytes : step.columns[SlotCounts.BYTES]) {
        double distance = Double.POSITIVE_INFINITY;
        for (int i = 0; i < PHASES; i++) {
          if (slots[i] >= UNUSED_SLOTS) {
            // Square roots make Poisson noise the same size at every rate.
            distance = Math.min(distance, Math.abs(Math.sqrt(bytes) - Math.sqrt(meanBytes[i])));
          }
        }
        if (distance > worst) {
          worst = distance;
          meanBytes[unused] = bytes + 0.01 * quantumBytes;
        }
      }
    }
    for (int i = 0; i < PHASES; i++) {
      transitions[unused][i] = 0.5 * slots[i] / Vectors.sum(slots);
      transitions[i][unused] = i == unused ? 0.5 : 0.01;
    }
    Arrays.stream(transitions).forEach(Vectors::normalize);
  }
}
