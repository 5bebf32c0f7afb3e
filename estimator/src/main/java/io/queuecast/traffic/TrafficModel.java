package io.queuecast.traffic;

/** A law of packet arrivals. */
public sealed interface TrafficModel permits MarkovArrivals, OnOff {
  /** Packets a second in the long run. */
  double rate();
}
