package io.queuecast.agent.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.queuecast.agent.config.Config;
import io.queuecast.agent.ingest.Rejections;
import io.queuecast.agent.ingest.source.MergedTraces;
import io.queuecast.agent.pages.BacktestPage;
import io.queuecast.agent.text.BadInputException;
import io.queuecast.agent.text.Json;
import io.queuecast.agent.text.Seconds;
import io.queuecast.agent.text.Texts;
import io.queuecast.forecast.Outcome;
import io.queuecast.forecast.Prediction;
import io.queuecast.forecast.Scorecard;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "backtest", description = "Run the agent's forecaster over traces and score it.")
final class BacktestCommand implements Callable<Integer> {
  private static final CSVFormat CSV = CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get();

  @Spec private CommandSpec spec;
  @Mixin private Output output;
  @Mixin private InputOptions input;

  /** By objective, the forecasts from sampled input, which have no outcome to be scored against. */
  private final Map<String, DoubleSummaryStatistics> unscored = new LinkedHashMap<>();

  @Parameters(index = "0", paramLabel = "CONFIG", description = "The configuration file.")
  private Path file;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "STREAM=TRACE",
      description =
          "A trace and its stream. A trace whose rows name their streams may stand alone.")
  private List<String> traces;

  @Option(
      names = "--forecasts",
      paramLabel = "FILE",
      description = "Write each period's forecast and outcome as CSV.")
  private @Nullable Path forecasts;

  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      description = "Write one self-contained page of charts.")
  private @Nullable Path report;

  @Override
  public Integer call() throws IOException {
    Config config = Config.offline(file);
    if (config.network().objectives().isEmpty() && config.discovery().isEmpty()) {
      throw new BadInputException(file + ": there are no objectives to score");
    }
    List<MergedTraces.Source> sources = traces.stream().map(MergedTraces.Source::parse).toList();
    List<Path> inputs =
        Stream.concat(Stream.of(file), sources.stream().map(source -> Path.of(source.file())))
            .toList();
    Map<String, Scorecard> scores = new LinkedHashMap<>();
    config
        .network()
        .objectives()
        .forEach(objective -> scores.put(objective.name(), new Scorecard()));
    Rejections rejections = new Rejections();
    PrintWriter err = spec.commandLine().getErr();
    BacktestPage page = new BacktestPage();
    try (ResultFile csv = forecasts == null ? null : new ResultFile(forecasts, inputs);
        ResultFile html = report == null ? null : new ResultFile(report, inputs)) {
      Writer rows = csv == null ? Writer.nullWriter() : csv.writer();
      CSV.printRecord(rows, "start", "objective", "probability", "model_probability", "violated");
      Consumer<Outcome> score =
          outcome -> {
            String name = outcome.objective().name();
            scores.computeIfAbsent(name, discovered -> new Scorecard()).add(outcome);
            outcome
                .prediction()
                .filter(any -> !outcome.replayed())
                .ifPresent(
                    said ->
                        unscored
                            .computeIfAbsent(name, key -> new DoubleSummaryStatistics())
                            .accept(said.probability()));
          };
      new Backtest(
              config,
              rejections,
              page::add,
              score.andThen(page::add).andThen(outcome -> write(rows, outcome)))
          .run(sources, input.over(config.input()), err);
      if (csv != null) {
        csv.commit();
      }
      if (html != null) {
        html.writer().write(page.render(json(scores)));
        html.commit();
      }
    }
    scores.forEach(
        (name, score) -> {
          if (unscored.containsKey(name)) {
            err.printf(
                "%s: the input is sampled, so %d periods were forecast but not scored; their mean"
                    + " is %s%n",
                name, unscored.get(name).getCount(), Table.format(unscored.get(name).getAverage()));
          } else if (score.periods() == 0) {
            err.println(
                name
                    + ": no period had a forecast. That takes more than a window ("
                    + Seconds.format(config.timing().windowNanos())
                    + " s) with 100 packets or more in it, timed finely enough for the buffer; see"
                    + " `inspect`.");
          }
        });
    output.print(
        json(scores).put("rejected", rejections.total()), out -> tables(scores, rejections, out));
    return 0;
  }

  private static void write(Writer rows, Outcome outcome) {
    if (outcome.prediction().isPresent()) {
      Prediction prediction = outcome.prediction().get();
      try {
        CSV.printRecord(
            rows,
            Seconds.format(outcome.startNanos()),
            Texts.inert(outcome.objective().name()),
            prediction.probability(),
            prediction.modelProbability(),
            !outcome.replayed() ? "" : outcome.violated() ? "1" : "0");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private ObjectNode json(Map<String, Scorecard> scores) {
    ObjectNode result = Json.object();
    ObjectNode objectives = result.putObject("objectives");
    scores.forEach(
        (name, score) -> {
          ObjectNode objective =
              objectives
                  .putObject(name)
                  .put("periods", score.periods())
                  .put("violations", score.violations());
          Json.put(objective, "skill", score.skill());
          Json.put(objective, "ratio", score.ratio());
          Json.put(objective, "model_ratio", score.modelRatio());
          if (unscored.containsKey(name)) {
            objective
                .put("unscored_periods", unscored.get(name).getCount())
                .put("mean_unscored_forecast", unscored.get(name).getAverage());
          }
          ArrayNode bins = objective.putArray("reliability");
          for (Scorecard.Bin bin : score.reliability()) {
            bins.addObject()
                .put("from", bin.from())
                .put("to", bin.to())
                .put("periods", bin.periods())
                .put("mean_forecast", bin.meanForecast())
                .put("violations", bin.violations());
          }
        });
    return result;
  }

  private static void tables(
      Map<String, Scorecard> scores, Rejections rejections, PrintWriter out) {
    Table summary =
        new Table("objective", "periods", "violations", "skill", "ratio", "model's ratio");
    scores.forEach(
        (name, score) ->
            summary.add(
                name,
                score.periods(),
                score.violations(),
                score.skill(),
                score.ratio(),
                score.modelRatio()));
    summary.print(out);
    scores.forEach(
        (name, score) -> {
          out.printf("%nReliability of %s%n", name);
          Table table = new Table("forecast", "periods", "mean forecast", "share violated");
          for (Scorecard.Bin bin : score.reliability()) {
            table.add(
                bin.from() + " to " + bin.to(),
                bin.periods(),
                bin.meanForecast(),
                (double) bin.violations() / bin.periods());
          }
          table.print(out);
        });
    if (rejections.total() > 0) {
      out.printf("%nRecords skipped: %d%n", rejections.total());
    }
  }
}
