package io.queuecast.horizon;

import io.queuecast.numerics.Require;
import io.queuecast.traffic.SlottedMmpp;
import java.util.List;

/**
 * A link fed by slotted traffic, measured in <em>quanta</em>: equal pieces of work that arrive as
 * the model says. With packets of one size, a quantum is a packet.
 *
 * @param arrivals when quanta arrive
 * @param drainRate quanta sent a second
 * @param capacity quanta the link holds
 * @param counting for each phase, how quanta turn into the packets that the objective counts
 */
public record SlottedQueue(
    SlottedMmpp arrivals, double drainRate, double capacity, List<Counting> counting) {

  /**
   * How quanta turn into counted packets in one phase.
   *
   * @param packetsPerAccepted packets in a quantum that the link takes
   * @param packetsPerLost packets in a quantum that it drops
   * @param share the chance that a packet belongs to the objective's stream; 1 for a whole link
   */
  public record Counting(double packetsPerAccepted, double packetsPerLost, double share) {
    /** Every quantum is one counted packet. */
    public static final Counting ALL = new Counting(1, 1, 1);

    public Counting {
      Require.positive("packets per accepted quantum", packetsPerAccepted);
      Require.positive("packets per lost quantum", packetsPerLost);
      Require.probability("a stream's share", share);
    }
  }

  public SlottedQueue {
    Require.positive("the drain rate", drainRate);
    Require.positive("the capacity", capacity);
    counting = List.copyOf(counting);
    Require.that(counting.size() == arrivals.phases(), "counting needs an entry for each phase");
  }

  /** Counted packets a second in each phase. */
  double[] countedRates() {
    double[] rates = arrivals.rates();
    for (int i = 0; i < rates.length; i++) {
      rates[i] *= counting.get(i).packetsPerAccepted() * counting.get(i).share();
    }
    return rates;
  }

  SlottedQueue withSlot(double seconds) {
    return new SlottedQueue(arrivals.withSlot(seconds), drainRate, capacity, counting);
  }
}
