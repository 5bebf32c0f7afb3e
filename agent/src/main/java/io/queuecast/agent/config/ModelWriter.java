package io.queuecast.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.text.Json;
import io.queuecast.agent.text.Seconds;
import io.queuecast.numerics.Matrices;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.marked.MarkedTraffic;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a fitted model as a configuration reads it. */
public final class ModelWriter {
  private static final MathContext DIGITS = new MathContext(9);

  private ModelWriter() {}

  /** The value of a stream's {@code model} key. */
  public static ObjectNode json(MarkovArrivals model) {
    ObjectNode json = Json.object();
    MarkedTraffic traffic = model.marked(0);
    if (traffic.slotted()) {
      ArrayNode d =
          json.putObject("dbmap")
              .put("slot", Seconds.format(Math.round(model.slotSeconds() * 1e9)) + "s")
              .putArray("d");
      IntStream.rangeClosed(0, model.largestBatch()).forEach(k -> matrix(d.addArray(), model.d(k)));
    } else if (model.phases() == 1) {
      json.put("poisson", rounded(model.rate()));
    } else if (traffic.isMmpp()) {
      ObjectNode mmpp = json.putObject("mmpp");
      row(mmpp.putArray("rates"), traffic.phaseRates());
      matrix(
          mmpp.putArray("generator"),
          Matrices.balanced(traffic.generator(), new double[model.phases()]).toArray2());
    } else {
      ObjectNode map = json.putObject("map");
      matrix(map.putArray("d0"), model.d(0));
      matrix(map.putArray("d1"), model.d(1));
    }
    return json;
  }

  /** The same as lines to paste under a stream. */
  public static String yaml(ObjectNode model) {
    StringBuilder text = new StringBuilder("model:\n");
    model
        .properties()
        .forEach(
            kind -> {
              text.append("  ")
                  .append(kind.getKey())
                  .append(kind.getValue().isObject() ? ":\n" : ": " + kind.getValue() + "\n");
              kind.getValue()
                  .properties()
                  .forEach(
                      field -> {
                        boolean rows = field.getValue().path(0).isArray();
                        text.append("    ")
                            .append(field.getKey())
                            .append(
                                rows
                                    ? ":\n"
                                    : ": " + field.getValue().toString().replace(",", ", ") + "\n");
                        field
                            .getValue()
                            .valueStream()
                            .filter(JsonNode::isArray)
                            .forEach(
                                row ->
                                    text.append("      - ")
                                        .append(row.toString().replace(",", ", "))
                                        .append('\n'));
                      });
            });
    return text.toString();
  }

  private static void matrix(ArrayNode into, double[][] rows) {
    Stream.of(rows).forEach(row -> row(into.addArray(), row));
  }

  private static void row(ArrayNode into, double[] values) {
    Arrays.stream(values).forEach(value -> into.add(rounded(value)));
  }

  private static double rounded(double value) {
    return BigDecimal.valueOf(value).round(DIGITS).doubleValue();
  }
}
