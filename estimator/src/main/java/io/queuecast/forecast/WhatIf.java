package io.queuecast.forecast;

import io.queuecast.fit.SlotModel;
import io.queuecast.forecast.model.Allowance;
import io.queuecast.forecast.model.ObjectiveParts;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Start;
import io.queuecast.horizon.slotted.ModelledLink;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.path.Journey;
import io.queuecast.network.path.PathLoss;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.traffic.MarkovArrivals;
import io.queuecast.traffic.OnOff;
import io.queuecast.traffic.marked.MarkedTraffic;
import io.queuecast.traffic.marked.Reduction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Asks of one report's fitted models what more traffic would do in the long run. It only reads the
 * report, so it may run on any thread.
 *
 * <p>New traffic is independent of what is there, and reaches every link of its route as it was
 * sent, unsmoothed and unthinned, which errs towards refusing. So does the allowance for drift:
 * where a reported level is above its model's, so are the levels here, and where it is below, they
 * are the model's.
 */
public final class WhatIf {
  /** The phases kept of the new traffic, and of the new and the present together. */
  private static final int PHASES = 12;

  /** Headroom is not searched beyond this factor, as past it a link is simply idle. */
  private static final double MOST_GROWTH = 64;

  /** So many bisections of the factor's logarithm find it to within about 5%. */
  private static final int GROWTH_ROUNDS = 7;

  private final Network group;
  private final Report report;

  public WhatIf(Network group, Report report) {
    this.group = group;
    this.report = report;
  }

  /** Why nothing can be said about traffic on these links, if that is so. */
  public Optional<String> obstacle(Collection<String> links) {
    List<Objective> affected = Admission.affected(group, links);
    if (affected.isEmpty()) {
      return Optional.of("no objective with a tolerance covers these links");
    }
    return report.forecasts().stream()
        .filter(
            forecast ->
                affected.contains(forecast.objective()) && forecast.state() != ForecastState.READY)
        .map(
            forecast ->
                "the forecast of "
                    + forecast.objective().name()
                    + " is "
                    + forecast.state().label()
                    + forecast.reason().map(reason -> " (" + reason.label() + ")").orElse(""))
        .findFirst()
        .or(
            () ->
                report.links().stream()
                    .filter(
                        link ->
                            link.lacksFit()
                                && affected.stream()
                                    .anyMatch(
                                        objective ->
                                            group.linksOf(objective).contains(link.link())))
                    .map(link -> "the traffic of " + link.link() + " has no fitted model")
                    .findFirst());
  }

  /** One copy of a stream: its declared model, or else the one fitted where it enters, if any. */
  public Optional<PacketStream> like(PacketStream stream) {
    if (stream.model().isPresent()) {
      return Optional.of(stream.withCount(1));
    }
    Link entry = group.link(stream.route().entry());
    return report.links().stream()
        .filter(link -> link.link().equals(entry.name()))
        .findFirst()
        .flatMap(
            link -> {
              int place = List.copyOf(link.streams().keySet()).indexOf(stream.name());
              LinkReport.Share share = Objects.requireNonNull(link.streams().get(stream.name()));
              double bytes =
                  entry.service() instanceof Service.Rate
                      ? share.utilization()
                              / entry.service().meanSeconds(1)
                              / share.packetsPerSecond()
                          - entry.overheadBytes()
                      : stream.packetBytes();
              return link.fit()
                  .filter(fit -> share.predicted().isPresent() && share.packetsPerSecond() > 0)
                  .map(
                      fit ->
                          PacketStream.declared(
                              stream.name(),
                              stream.route(),
                              bytes,
                              fit.model().asMmpp(phase -> phase.packets() * phase.share(place))));
            });
  }

  /**
   * Whether a stream's copies fit, and how many would. There must be no {@link #obstacle}.
   *
   * @param held traffic that has been admitted and is not in the window yet
   */
  public Admission admit(PacketStream wanted, List<PacketStream> held) {
    List<Objective> objectives = Admission.affected(group, wanted.route().links());
    Map<String, SlotModel> present = with(fitted(), held);
    Function<Map<String, SlotModel>, double[]> levels = levels(objectives);
    return Admission.search(
        wanted.count(),
        objectives,
        copies ->
            levels.apply(copies == 0 ? present : with(present, List.of(wanted.withCount(copies)))));
  }

  /** Only whether they fit, which takes two solutions where {@link #admit} takes about ten. */
  public boolean fits(PacketStream wanted, List<PacketStream> held) {
    List<Objective> objectives = Admission.affected(group, wanted.route().links());
    return Admission.worstBreach(
            objectives,
            levels(objectives)
                .apply(with(fitted(), Stream.concat(held.stream(), Stream.of(wanted)).toList())))
        .isEmpty();
  }

  /**
   * The share by which a link's streams could grow, bursts and all, before an objective on any link
   * of theirs passes its tolerance; below 0 if one has. Empty where there is an {@link #obstacle}.
   */
  public OptionalDouble headroom(String link) {
    Map<String, SlotModel> present = fitted();
    if (!present.containsKey(link)) {
      return OptionalDouble.empty();
    }
    Map<String, Double> shares = sharesOf(reported(link).streams().keySet());
    if (obstacle(shares.keySet()).isPresent()) {
      return OptionalDouble.empty();
    }
    List<Objective> objectives = Admission.affected(group, shares.keySet());
    Function<Map<String, SlotModel>, double[]> levels = levels(objectives);
    double high = Math.min(MOST_GROWTH, 2 / load(link, present.get(link)));
    double low = Math.min(1, high) / 16;
    for (int round = 0; round < GROWTH_ROUNDS; round++) {
      double middle = round == 0 && high > 1 ? 1 : Math.sqrt(low * high);
      Map<String, SlotModel> models = new HashMap<>(present);
      models.replaceAll(
          (name, model) -> model.scaled(1 + (middle - 1) * shares.getOrDefault(name, 0.0)));
      if (Admission.worstBreach(objectives, levels.apply(models)).isEmpty()) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return OptionalDouble.of(low - 1);
  }

  private LinkReport reported(String link) {
    return report.links().stream().filter(own -> own.link().equals(link)).findFirst().orElseThrow();
  }

  /** The share of their work that these streams bring to the links that they use. */
  private Map<String, Double> sharesOf(Set<String> streams) {
    Map<String, Double> shares = new HashMap<>();
    for (LinkReport link : report.links()) {
      link.streams()
          .forEach(
              (stream, share) -> {
                if (streams.contains(stream) && share.utilization() > 0) {
                  shares.merge(link.link(), share.utilization() / link.utilization(), Double::sum);
                }
              });
    }
    return shares;
  }

  private double load(String link, SlotModel model) {
    return model.mean(SlotModel.Phase::work)
        * group.link(link).service().meanSeconds(1)
        / model.slotSeconds();
  }

  private Map<String, SlotModel> fitted() {
    Map<String, SlotModel> models = new HashMap<>();
    report
        .links()
        .forEach(link -> link.fit().ifPresent(fit -> models.put(link.link(), fit.model())));
    return models;
  }

  /** The models with more streams on them, which no stream's objective counts. */
  private Map<String, SlotModel> with(Map<String, SlotModel> models, List<PacketStream> more) {
    Map<PacketStream, Integer> alike = new LinkedHashMap<>();
    more.forEach(
        stream ->
            alike.merge(
                PacketStream.declared(
                    "", stream.route(), stream.packetBytes(), stream.requireModel()),
                stream.count(),
                Integer::sum));
    Map<String, SlotModel> grown = new HashMap<>(models);
    alike.forEach(
        (stream, count) -> {
          MarkedTraffic one =
              (stream.requireModel() instanceof OnOff voice
                      ? voice.asMmpp()
                      : (MarkovArrivals) stream.requireModel())
                  .marked(-1);
          MarkedTraffic all =
              Reduction.reduce(
                  Reduction.copies(one.slotted() ? one.unslotted(4) : one, count, PHASES), PHASES);
          Journey journey = new Journey(stream.route(), link -> 0);
          for (String name : stream.route().links()) {
            Link link = group.link(name);
            MarkedTraffic arriving = all.withRates(Map.of(-1, all.rate() * journey.visits(name)));
            double work =
                link.service() instanceof Service.Rate ? link.sentBytes(stream.packetBytes()) : 1;
            SlotModel present = grown.get(name);
            SlotModel added =
                SlotModel.of(
                    arriving,
                    present == null
                        ? Math.min(
                            0.25,
                            link.capacity(stream.packetBytes())
                                * link.service().meanSeconds(work)
                                / 2)
                        : present.slotSeconds(),
                    any -> work);
            grown.put(name, present == null ? added : present.plus(added).reduced(PHASES));
          }
        });
    return grown;
  }

  private double usableBuffer(String link) {
    return report.links().stream()
        .filter(own -> own.link().equals(link))
        .flatMap(own -> own.fit().stream())
        .mapToDouble(LinkReport.Fit::usableBuffer)
        .findAny()
        .orElse(1);
  }

  /** The objectives' levels on other models, with the allowance that their reported levels have. */
  private Function<Map<String, SlotModel>, double[]> levels(List<Objective> objectives) {
    double[] present = modelLevels(objectives, fitted());
    List<Allowance> allowances =
        IntStream.range(0, present.length)
            .mapToObj(i -> Allowance.between(present[i], reportedLevel(objectives.get(i))))
            .toList();
    return models -> {
      double[] levels = modelLevels(objectives, models);
      Arrays.setAll(levels, i -> allowances.get(i).on(levels[i]));
      return levels;
    };
  }

  private double reportedLevel(Objective objective) {
    return report.forecasts().stream()
        .filter(forecast -> forecast.objective().equals(objective))
        .flatMap(forecast -> forecast.prediction().stream())
        .mapToDouble(Prediction::level)
        .findAny()
        .orElse(0);
  }

  private double[] modelLevels(List<Objective> objectives, Map<String, SlotModel> models) {
    Map<Integer, ModelledLink> links = new HashMap<>();
    Set<String> overloaded = new HashSet<>();
    models.forEach(
        (name, model) -> {
          Link link = group.link(name);
          if (load(name, model) >= (link.buffer() instanceof Buffer.Unlimited ? 1 : 4)) {
            overloaded.add(name);
          }
          links.put(
              group.linkIndex(name),
              new ModelledLink(
                  model,
                  link.service().meanSeconds(1),
                  link.service().variability(),
                  link.buffer(),
                  usableBuffer(name)));
        });
    return objectives.stream()
        .mapToDouble(
            objective ->
                Collections.disjoint(overloaded, group.linksOf(objective))
                    ? level(objective, links)
                    : 1)
        .toArray();
  }

  private double level(Objective objective, Map<Integer, ModelledLink> links) {
    Criterion criterion = objective.criterion().withHorizon(Double.POSITIVE_INFINITY);
    List<ObjectiveParts.Part> parts;
    if (objective.scope() == Objective.Scope.LINK) {
      parts =
          List.of(
              new ObjectiveParts.Part(
                  group.linkIndex(objective.subject()), -1, List.of(criterion)));
    } else {
      PacketStream stream = group.streams().get(group.streamIndex(objective.subject()));
      List<ObjectiveParts.Hop> hops = new ArrayList<>();
      for (String name : stream.route().links()) {
        int index = group.linkIndex(name);
        int place = List.copyOf(reported(name).streams().keySet()).indexOf(stream.name());
        ModelledLink link = links.get(index);
        if (link != null) {
          double reach =
              4 * Math.min(1, criterion.delaySeconds()) / group.link(name).service().meanSeconds(1);
          hops.add(
              new ObjectiveParts.Hop(
                  index, place, link.longRun(own -> own == place, Math.max(1, reach))));
        }
      }
      double rate =
          Objects.requireNonNull(reported(stream.route().entry()).streams().get(stream.name()))
              .packetsPerSecond();
      parts = ObjectiveParts.ofStream(group, stream, rate, criterion, hops);
    }
    return PathLoss.join(
            parts.stream()
                .filter(part -> links.containsKey(part.link()))
                .map(
                    part ->
                        part
                            .solve(Objects.requireNonNull(links.get(part.link())), 0, () -> {})
                            .stream()
                            .map(outlook -> outlook.from(Start.STATIONARY))
                            .toList())
                .toList())
        .level();
  }
}
