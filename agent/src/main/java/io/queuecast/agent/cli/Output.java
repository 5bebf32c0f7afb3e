package io.queuecast.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.queuecast.agent.text.Json;
import io.queuecast.agent.text.Texts;
import java.io.PrintWriter;
import java.util.function.Consumer;
import java.util.stream.Stream;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Where results go: a table for people, or JSON. */
final class Output {
  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

  @Option(names = "--json", description = "Print the result as JSON.")
  private boolean json;

  void print(JsonNode result, Consumer<PrintWriter> forPeople) {
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(Json.pretty(result));
    } else {
      forPeople.accept(out);
    }
    out.flush();
  }

  /** Prints a flat result, for people as a line for each key. */
  void print(JsonNode result) {
    int width =
        result
            .propertyStream()
            .mapToInt(field -> field.getKey().length() + 1)
            .reduce(14, Math::max);
    print(
        result,
        out ->
            result
                .properties()
                .forEach(
                    field ->
                        (field.getValue().isArray()
                                ? field.getValue().valueStream()
                                : Stream.of(field.getValue()))
                            .forEach(
                                value ->
                                    out.printf(
                                        "%-" + width + "s %s%n",
                                        field.getKey(),
                                        value.isNull() ? "-" : Texts.printable(value.asText())))));
  }
}
