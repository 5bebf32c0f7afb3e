package io.queuecast.network;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.RandomNetworks;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * The method auto against simulation on seeded random networks. It prints the tables of
 * docs/accuracy.md. Each aim that those show to be missed fails here.
 */
class NetworksAccuracy {
  private static final long PACKETS = 15_000_000;

  /** By kind, computed over simulated. */
  private static Map<String, List<Double>> ratios(String title, Stream<Network> networks) {
    Map<String, List<Double>> all = new TreeMap<>();
    networks.forEach(
        network ->
            Comparison.ratios(Comparison.computed(network), Comparison.simulated(network, PACKETS))
                .forEach(
                    (kind, own) ->
                        all.computeIfAbsent(kind, any -> new ArrayList<>()).addAll(own)));
    all.forEach(
        (kind, own) ->
            System.out.printf(
                "| %s | %s | %d | %.0f%% | %.0f%% | %.0f%% | %.2f to %.2f |%n",
                title,
                kind,
                own.size(),
                100 * share(own, 0.85, 1.15),
                100 * share(own, 0.7, 1.3),
                100 * share(own, 1 / 1.5, 1.5),
                Collections.min(own),
                Collections.max(own)));
    return all;
  }

  private static double share(List<Double> ratios, double low, double high) {
    return (double) ratios.stream().filter(ratio -> ratio >= low && ratio <= high).count()
        / ratios.size();
  }

  private static List<Double> lossesAndLevels(Map<String, List<Double>> ratios) {
    return Stream.concat(ratios.get("loss").stream(), ratios.get("level").stream()).toList();
  }

  @Test
  void queues() {
    List<Double> all =
        new ArrayList<>(
            lossesAndLevels(
                ratios(
                    "30 links with queues",
                    LongStream.range(300, 330).mapToObj(seed -> RandomNetworks.queues(seed, 1)))));
    all.addAll(
        lossesAndLevels(
            ratios(
                "30 paths of three",
                LongStream.range(300, 330).mapToObj(seed -> RandomNetworks.queues(seed, 3)))));

    assertThat(share(all, 1 / 1.5, 1.5)).isGreaterThanOrEqualTo(0.9);
    assertThat(all).allSatisfy(ratio -> assertThat(ratio).isBetween(1 / 3.0, 3.0));
  }

  @Test
  void mixedSizes() {
    Map<String, List<Double>> ratios =
        ratios(
            "40 networks of mixed sizes",
            LongStream.range(300, 340).mapToObj(RandomNetworks::mixedSizes));

    assertThat(share(ratios.get("delay"), 0.85, 1.15)).isGreaterThanOrEqualTo(0.95);
    assertThat(share(lossesAndLevels(ratios), 0.7, 1.3)).isGreaterThanOrEqualTo(0.95);
    assertThat(ratios.values())
        .allSatisfy(
            own -> assertThat(own).allSatisfy(ratio -> assertThat(ratio).isBetween(0.5, 2.0)));
  }
}
