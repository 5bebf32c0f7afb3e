package io.queuecast.agent.ingest.json;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.agent.ingest.Collected;
import io.queuecast.agent.ingest.InputSettings;
import io.queuecast.agent.ingest.fields.ArrivalFields;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class PlainJsonTest {
  @Test
  void theShortCutReadsWhatTheFullParserWouldOrNothing() {
    List<String> seeds =
        List.of(
            "{\"stream\":\"video\",\"time\":1767225600.046302,\"bytes\":1200}",
            "{ \"bytes\": 16777216, \"time\": 4611686017.123456789, \"stream\": \"a/1\" }\n",
            "{\"time\":0.5}",
            "{\"time\":7,\"stream\":\"Aa\",\"bytes\":1}",
            "{\"time\":7,\"stream\":\"BB\",\"bytes\":1}");
    String alphabet = "0019.,:{}[]\"\\ \ne-é\0";
    SplittableRandom random = new SplittableRandom(1);
    PlainJson plain = new PlainJson();
    JsonArrivals full =
        new JsonArrivals(InputSettings.DEFAULT, new ArrivalFields(InputSettings.DEFAULT, false));
    int taken = 0;
    for (int round = 0; round < 50_000; round++) {
      StringBuilder text = new StringBuilder(seeds.get(random.nextInt(seeds.size())));
      for (int edits = random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(text.length());
        text.replace(
            at,
            at + random.nextInt(2),
            random.nextInt(4) == 0 ? "" : "" + alphabet.charAt(random.nextInt(alphabet.length())));
      }
      byte[] value = text.toString().getBytes(StandardCharsets.UTF_8);
      Collected quick = new Collected();
      Collected expected = new Collected();
      if (plain.decode(value, "key", quick)) {
        full.decode(value, "key", OptionalLong.empty(), expected);
        taken++;
      }
      assertThat(quick.results).as("%s", text).isEqualTo(expected.results);
    }
    assertThat(taken).isBetween(15_000, 35_000);
  }
}
