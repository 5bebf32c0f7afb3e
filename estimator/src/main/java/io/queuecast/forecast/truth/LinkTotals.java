package io.queuecast.forecast.truth;

import io.queuecast.forecast.LinkCounters;
import io.queuecast.snapshot.ForecasterSnapshot;
import java.util.OptionalLong;

/** Counts what one link is offered and drops, over all of its windows. */
public final class LinkTotals {
  private final String link;
  private double packets;
  private double bytes;
  private long drops;

  public LinkTotals(String link) {
    this.link = link;
  }

  void add(double sentBytes, long samplingRate, boolean dropped) {
    packets += (double) samplingRate;
    bytes += sentBytes * samplingRate;
    drops += dropped ? 1 : 0;
  }

  public LinkCounters read(boolean sampled) {
    return new LinkCounters(
        Math.round(packets),
        Math.round(bytes),
        sampled ? OptionalLong.empty() : OptionalLong.of(drops));
  }

  public ForecasterSnapshot.Counters snapshot() {
    return new ForecasterSnapshot.Counters(link, packets, bytes, drops);
  }

  /** Takes up saved totals, if they are this link's. */
  public void restoreIfOwn(ForecasterSnapshot.Counters saved) {
    if (saved.link().equals(link)) {
      packets = saved.packets();
      bytes = saved.bytes();
      drops = saved.drops();
    }
  }
}
