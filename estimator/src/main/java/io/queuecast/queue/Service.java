package io.queuecast.queue;

import io.queuecast.numerics.Require;
import io.queuecast.traffic.MarkovArrivals;

/** How long a link takes to send a packet. */
public sealed interface Service {
  /** The mean time for a packet of this size. */
  double meanSeconds(double packetBytes);

  /** Whether packets of one size always take the same time. */
  default boolean isFixed() {
    return this instanceof Rate || this instanceof Deterministic;
  }

  /**
   * For packets of one size, the long-run variance of the service times over their squared mean.
   */
  default double variability() {
    if (this instanceof Markovian markovian) {
      return markovian.completions().dispersion();
    }
    return this instanceof Erlang erlang
        ? 1.0 / erlang.stages()
        : this instanceof Geometric geometric ? geometric.continues() : 0;
  }

  /** A transmitter: a packet takes its bits over the rate. */
  record Rate(double bitsPerSecond) implements Service {
    public Rate {
      Require.positive("a link's rate", bitsPerSecond);
    }

    @Override
    public double meanSeconds(double packetBytes) {
      return 8 * packetBytes / bitsPerSecond;
    }
  }

  /** The same time for every packet. */
  record Deterministic(double seconds) implements Service {
    public Deterministic {
      Require.positive("the service time", seconds);
    }

    @Override
    public double meanSeconds(double packetBytes) {
      return seconds;
    }
  }

  /** The sum of equal exponential stages, with this mean in all. One stage is exponential. */
  record Erlang(int stages, double seconds) implements Service {
    public Erlang {
      Require.positive("the stages", stages);
      Require.positive("the mean service time", seconds);
    }

    @Override
    public double meanSeconds(double packetBytes) {
      return seconds;
    }
  }

  /** The gaps of a MAP, whose phase stands still while the link is empty. */
  record Markovian(MarkovArrivals completions) implements Service {
    public Markovian {
      Require.that(
          completions.slotSeconds() == 0 && completions.largestBatch() == 1,
          "a service process must be a MAP");
    }

    @Override
    public double meanSeconds(double packetBytes) {
      return 1 / completions.rate();
    }
  }

  /**
   * Whole slots: at the end of each, service goes on with a fixed probability. A packet that leaves
   * at the end of a slot makes no room for one that arrives then.
   */
  record Geometric(double slotSeconds, double continues) implements Service {
    public Geometric {
      Require.positive("the slot", slotSeconds);
      Require.that(
          continues >= 0 && continues < 1,
          "the chance of continuing must be from 0 to below 1, but is %s",
          continues);
    }

    @Override
    public double meanSeconds(double packetBytes) {
      return slotSeconds / (1 - continues);
    }
  }
}
