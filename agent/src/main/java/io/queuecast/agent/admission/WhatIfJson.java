package io.queuecast.agent.admission;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.text.Json;
import io.queuecast.forecast.Admission;
import io.queuecast.network.Objective;
import java.util.Locale;

/**
 * An answer about a change as JSON, the same over HTTP and from {@code what-if} and {@code size}.
 */
public final class WhatIfJson {
  /** How an answer treats those who send the traffic. */
  public enum Senders {
    DECLARED("the streams send as they are declared"),
    UNCHANGED("the senders are taken to send as they did"),
    RESENT(
        "the TCP transfers were sent again through the changed network, and the other traffic as it"
            + " was");

    private final String words;

    Senders(String words) {
      this.words = words;
    }
  }

  private WhatIfJson() {}

  /** An answer with no objective yet. */
  public static ObjectNode of(Senders senders, boolean bestCase) {
    ObjectNode json = Json.object();
    json.putObject("objectives");
    json.put("senders", senders.name().toLowerCase(Locale.ROOT)).put("best_case", bestCase);
    json.putArray("notes").add(senders.words);
    if (bestCase) {
      note(
          json,
          "this is a best case: the link has been holding traffic back, and TCP fills what it is"
              + " given. Give what-if a capture that shows the connections, or set `reacts: false`"
              + " on streams that keep to their rate");
    }
    return json;
  }

  public static void note(ObjectNode answer, String note) {
    answer.withArrayProperty("notes").add(note);
  }

  /** Adds an objective's figures, and returns them. */
  public static ObjectNode add(ObjectNode answer, Admission.Effect effect) {
    ObjectNode json =
        answer
            .withObjectProperty("objectives")
            .putObject(effect.objective().name())
            .put("level_before", effect.before())
            .put("level_after", effect.after());
    effect.objective().tolerance().ifPresent(tolerance -> json.put("tolerance", tolerance));
    return json;
  }

  /** Adds an objective of which nothing can be said. */
  public static void add(ObjectNode answer, Objective objective, String reason) {
    answer.withObjectProperty("objectives").putObject(objective.name()).put("reason", reason);
  }
}
