package io.queuecast.snapshot;

import java.util.List;
import java.util.Optional;

/**
 * One objective's track record, and its periods that have begun but not ended.
 *
 * @param fingerprint of the criterion and the links for which it holds
 * @param weights of the candidates in the blend
 * @param reweighed whether those are this step's yet
 * @param unreplayableNanos periods that start before this have no outcome
 * @param recent the latest outcomes, the newest in the lowest bit
 * @param open what was predicted of each period in the tally
 */
@SuppressWarnings("ArrayRecordComponent") // A snapshot is written or read, never compared.
public record ScoreSnapshot(
    String objective,
    byte[] fingerprint,
    Sums record,
    double[] weights,
    boolean reweighed,
    long unreplayableNanos,
    long periods,
    long violations,
    long recent,
    TallySnapshot tally,
    List<Optional<Predicted>> open) {
  /** The track record's discounted sums, and the present step's. */
  public record Sums(
      double[] discounted, double[] inStep, double periodsInStep, double remembered) {}

  /** A period's prediction, and the candidates that it was blended from. */
  public record Predicted(
      double[] candidates,
      double probability,
      double level,
      double modelProbability,
      String model) {}
}
