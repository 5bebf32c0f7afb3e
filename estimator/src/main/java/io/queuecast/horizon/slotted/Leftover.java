package io.queuecast.horizon.slotted;

/**
 * What a link's other queues leave to one of them in one phase, for as long as it has packets.
 *
 * @param share of the link's rate, on average
 * @param variance of that share over one slot
 * @param blocked the chance that a packet also waits for the rest of another queue's packet
 * @param blockingSeconds how long all of such a packet takes
 */
public record Leftover(double share, double variance, double blocked, double blockingSeconds) {
  /** The whole link. */
  public static final Leftover ALL = new Leftover(1, 0, 0, 0);

  /** A starved queue is given this share, so that every backlog drains in the end. */
  private static final double LEAST = 1e-6;

  public Leftover {
    share = Math.max(LEAST, Math.min(1, share));
    variance = Math.max(0, Math.min(variance, (share - LEAST) * (1 - share)));
  }

  /** A slot's share as one or two values within the link's rate, each with its probability. */
  double[][] law() {
    if (variance < LEAST) {
      return new double[][] {{share, 1}};
    }
    double down = Math.min(share - LEAST, Math.max(Math.sqrt(variance), variance / (1 - share)));
    double up = variance / down;
    return new double[][] {{share - down, up / (up + down)}, {share + up, down / (up + down)}};
  }

  /** The same over a fraction of the slot. */
  Leftover over(double fraction) {
    return new Leftover(share, variance / fraction, blocked, blockingSeconds);
  }
}
