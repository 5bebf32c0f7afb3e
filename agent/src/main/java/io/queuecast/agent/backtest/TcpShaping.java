package io.queuecast.agent.backtest;

import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.text.Texts;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.PacketStream;
import io.queuecast.queue.Service;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Notices TCP that was captured on a link of another rate than the configured one. TCP settles at
 * its bottleneck's rate, so tenths of a second pile up there.
 */
public final class TcpShaping {
  private static final long TENTH_NANOS = 100_000_000;

  /** With fewer packets in a tenth, whole packets alone would make rates pile up. */
  private static final int FEWEST_PACKETS = 40;

  /** Rates are counted in bins of this share, and a pile is so many bins either way. */
  private static final double BIN = 0.01;

  private static final int PILE = 3;

  /**
   * A pile holds so many tenths, this share of all, and so many times as many as the same width
   * beside it.
   */
  private static final int FEWEST_TENTHS = 30;

  private static final double LEAST_SHARE = 0.08;
  private static final double CONTRAST = 1.6;

  /** A pile within this share of a link's rate is that link's. */
  private static final double SAME = 0.1;

  /** All that enters at one link. */
  private static final class Entry {
    final Set<Link> ways = new LinkedHashSet<>();
    final Map<Integer, Integer> tenths = new TreeMap<>();
    long tenth;
    long packets;
    double bytes;
    double tcpBytes;

    int within(int from, int to) {
      return IntStream.rangeClosed(from, to).map(bin -> tenths.getOrDefault(bin, 0)).sum();
    }
  }

  private final Map<String, Entry> byStream = new HashMap<>();
  private final Map<String, Entry> byLink = new LinkedHashMap<>();
  private final Set<String> reacting = new HashSet<>();

  public TcpShaping(Network network) {
    for (PacketStream stream : network.streams()) {
      Entry entry = byLink.computeIfAbsent(stream.route().entry(), link -> new Entry());
      stream.route().links().stream()
          .map(network::link)
          .filter(link -> link.service() instanceof Service.Rate)
          .forEach(entry.ways::add);
      byStream.put(stream.name(), entry);
      if (stream.reacts()) {
        reacting.add(stream.name());
      }
    }
  }

  /** Takes the next arrival in order of time. */
  public void add(StreamArrival row) {
    Entry entry = byStream.get(row.stream());
    if (entry == null) {
      return;
    }
    long tenth = Math.floorDiv(row.arrival().timeNanos(), TENTH_NANOS);
    if (tenth > entry.tenth) {
      if (entry.packets >= FEWEST_PACKETS && entry.tcpBytes > entry.bytes / 3) {
        entry.tenths.merge((int) Math.round(Math.log(80 * entry.bytes) / BIN), 1, Integer::sum);
      }
      entry.tenth = tenth;
      entry.packets = 0;
      entry.bytes = 0;
      entry.tcpBytes = 0;
    }
    entry.packets += row.arrival().packets();
    entry.bytes += (double) row.arrival().bytes();
    entry.tcpBytes +=
        row.isTcp() && reacting.contains(row.stream()) ? (double) row.arrival().bytes() : 0;
  }

  /** One for each link at which such traffic enters. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    byLink.forEach(
        (link, entry) ->
            pile(entry)
                .filter(
                    rate ->
                        !entry.ways.isEmpty()
                            && entry.ways.stream()
                                .noneMatch(
                                    way ->
                                        Math.abs(rate * way.service().meanSeconds(1) / 8 - 1)
                                            < SAME))
                .ifPresent(
                    rate ->
                        warnings.add(
                            String.format(
                                Locale.ROOT,
                                "the TCP that enters at %s looks shaped by a link of about %.3g"
                                    + " Mbit/s, which is not a configured rate. TCP fills what it"
                                    + " is given, so on a faster link these figures are a best"
                                    + " case, and on a slower one too high. Configure the rate at"
                                    + " which it was captured, and ask `what-if` about the other",
                                Texts.quote(link),
                                rate / 1e6))));
    return warnings;
  }

  /** Its bits a second. */
  private static Optional<Double> pile(Entry entry) {
    int all = entry.tenths.values().stream().mapToInt(Integer::intValue).sum();
    int width = 2 * PILE + 1;
    return entry.tenths.keySet().stream()
        .max(Comparator.comparingInt(bin -> entry.within(bin - PILE, bin + PILE)))
        .filter(
            bin ->
                entry.within(bin - PILE, bin + PILE)
                    >= Math.max(
                        Math.max(FEWEST_TENTHS, LEAST_SHARE * all),
                        CONTRAST
                            * (entry.within(bin - PILE - 2 * width, bin - PILE - width - 1)
                                + entry.within(bin + PILE + width + 1, bin + PILE + 2 * width))
                            / 2))
        .map(bin -> Math.exp(bin * BIN));
  }
}
