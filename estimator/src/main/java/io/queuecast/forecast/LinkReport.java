package io.queuecast.forecast;

import io.queuecast.Internal;
import io.queuecast.fit.SlotModel;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A link's traffic over the window, as the replay saw it.
 *
 * @param utilization offered work as a share of what the link can do; above 1 in overload
 * @param lossRatio the share of offered packets that were dropped
 * @param backlogSeconds how long the link needs for what it holds at the window's end
 * @param replayed false where the input is sampled or unresolved, when the loss and the backlog say
 *     nothing
 * @param streams by name
 * @param fit empty while no model is fitted. On a link with several queues, the model is that of
 *     the busiest, and the prediction is for them all
 * @param queues the same figures for each of its queues by name, if it has several
 */
public record LinkReport(
    String link,
    double packetsPerSecond,
    double utilization,
    double lossRatio,
    double backlogSeconds,
    boolean replayed,
    Map<String, Share> streams,
    Optional<Fit> fit,
    Map<String, LinkReport> queues) {
  /** Of a link with one queue, or of one queue. */
  public LinkReport(
      String link,
      double packetsPerSecond,
      double utilization,
      double lossRatio,
      double backlogSeconds,
      boolean replayed,
      Map<String, Share> streams,
      Optional<Fit> fit) {
    this(
        link,
        packetsPerSecond,
        utilization,
        lossRatio,
        backlogSeconds,
        replayed,
        streams,
        fit,
        Map.of());
  }

  /**
   * What a model says of some of a link's packets in the long run.
   *
   * @param dispersion their burstiness: variance over mean of their count in a long time
   */
  public record Predicted(double lossRatio, double delaySeconds, double dispersion) {}

  /** One stream on the link. */
  public record Share(double packetsPerSecond, double utilization, Optional<Predicted> predicted) {}

  /**
   * The model of the link's traffic, and what it says of all its packets.
   *
   * @param usableBuffer the share of the buffer that the model is solved on. Below 1, the rest is
   *     taken by bursts too short for it to show
   * @param recorded the models of the recorded arrivals alone, without declared traffic: that of
   *     slots, and then that of frames if there is one
   */
  public record Fit(
      SlotModel model, Predicted predicted, double usableBuffer, List<SlotModel> recorded) {
    /** A model that is solved on the whole buffer. */
    public Fit(SlotModel model, Predicted predicted) {
      this(model, predicted, 1, List.of());
    }
  }

  /**
   * Whether it has traffic that no model describes.
   *
   * @hidden
   */
  @Internal
  public boolean lacksFit() {
    return packetsPerSecond > 0 && fit.isEmpty();
  }
}
