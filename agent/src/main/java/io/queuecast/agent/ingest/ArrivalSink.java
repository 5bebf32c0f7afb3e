package io.queuecast.agent.ingest;

/** Receives what input holds. */
public interface ArrivalSink {
  /** Notes may quote the input, so a sink keeps and tells only so many. */
  int MOST_NOTES = 50;

  /** Passes over everything. */
  ArrivalSink NOWHERE =
      new ArrivalSink() {
        @Override
        public void accept(StreamArrival arrival) {}

        @Override
        public void reject(Rejection reason, String problem) {}
      };

  void accept(StreamArrival arrival);

  /**
   * Where a named stream's arrivals go. A sink that is made for speed finds it without allocating.
   */
  default StreamSink stream(String name) {
    return arrival -> accept(new StreamArrival(name, arrival));
  }

  /**
   * Offers a binary batch as it is, with its rows unread and unchecked. Returns whether it was
   * taken.
   */
  default boolean takesWhole(byte[] batch) {
    return false;
  }

  void reject(Rejection reason, String problem);

  /** A record has two readings, and only a setting can say which. The others will be alike. */
  default void ambiguous(Rejection reason, String problem) {
    reject(reason, problem);
  }

  /** Something that the user should know about input that was read. Each text is told once. */
  default void note(String remark) {}
}
