package io.queuecast.agent;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The producers' samples, and what they hold. Times are seconds into 2026. */
record Samples(String file, long packets, long bytes, String first, String last) {
  static List<Samples> all() {
    return """
    le-micro.pcap wireshark-local-comma.csv: 5 4000 0.046302 1.25
    be-nano.pcap two-interfaces.pcapng tshark-fields.tsv: 5 4000 0.046302123 1.250000321
    tshark-ek.ndjson tshark-ek-fields.ndjson tshark-ek-iso.ndjson: 5 4000 0.046302123 1.250000321
    be-binary-tsresol.pcapng: 5 4000 0.0625 1.25
    truncated.pcap: 4 3188 0.046302 0.5
    offload.pcap: 3 19142 0.046302 0.5
    wireshark-relative.csv: 5 4000 -1767225600 -1767225598.796302
    goflow2-sflow.ndjson goflow2-delimited.bin: 500 400000 0.046302123 1.250000321
    goflow2-ipfix-rate0.ndjson: 7 9100 0 10
    goflow1.ndjson: 500 400000 0 1
    goflow1-bare.bin: 100 151400 0 0
    pmacctd-local.ndjson pmacctd-rfc3339.ndjson: 5 3930 0.046302 1.25
    sfacctd-renormalized.ndjson: 300 242600 0.046302 1.25
    """
        .lines()
        .flatMap(
            line -> {
              String[] figures = line.split(": ")[1].split(" ");
              return Stream.of(line.split(": ")[0].split(" "))
                  .map(
                      file ->
                          new Samples(
                              file,
                              Long.parseLong(figures[0]),
                              Long.parseLong(figures[1]),
                              epoch(figures[2]),
                              epoch(figures[3])));
            })
        .toList();
  }

  private static String epoch(String seconds) {
    return new BigDecimal(seconds).add(BigDecimal.valueOf(1_767_225_600)).toPlainString();
  }

  Path path() {
    return Outside.shared("inputs/" + file);
  }
}
