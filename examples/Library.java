import io.queuecast.forecast.Forecaster;
import io.queuecast.forecast.Report;
import io.queuecast.forecast.Timing;
import io.queuecast.horizon.Criterion;
import io.queuecast.horizon.Period;
import io.queuecast.network.Analysis;
import io.queuecast.network.Link;
import io.queuecast.network.Method;
import io.queuecast.network.Network;
import io.queuecast.network.Objective;
import io.queuecast.network.PacketStream;
import io.queuecast.network.Route;
import io.queuecast.queue.Buffer;
import io.queuecast.queue.Service;
import io.queuecast.traffic.MarkovArrivals;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SplittableRandom;

/** Solves one link for a declared model, and then forecasts it from that model's packets alone. */
public final class Library {
  private static final long SECOND = 1_000_000_000;

  public static void main(String[] args) {
    List<Link> links =
        List.of(new Link("wan", new Service.Erlang(1, 0.001), new Buffer.Packets(20)));
    Route route = Route.path(List.of("wan"));
    Criterion onePercent = Criterion.loss(new Period.Interval(SECOND), 0.01);
    Objective loss =
        new Objective("loss", Objective.Scope.LINK, "wan", onePercent, OptionalDouble.empty());

    PacketStream declared = PacketStream.declared("web", route, 1000, MarkovArrivals.poisson(800));
    Analysis analysis = Method.auto().analyze(new Network(links, List.of(declared), List.of(loss)));
    System.out.println("share lost: " + analysis.link("wan").lossRatio());
    System.out.println("seconds over 1%: " + analysis.objective(loss, Map.of()).violation().level());

    Network live =
        new Network(links, List.of(PacketStream.fitted("web", route, 1000)), List.of(loss));
    List<Report> reports = new ArrayList<>();
    Forecaster forecaster =
        new Forecaster(live, new Timing(60 * SECOND, SECOND), reports::add, outcome -> {});
    SplittableRandom random = new SplittableRandom(1);
    for (double time = 0; time < 61; time += random.nextExponential() / 800) {
      forecaster.offer(0, (long) (time * SECOND), 1000);
      forecaster.advanceTo((long) (time * SECOND));
    }
    Report latest = reports.get(reports.size() - 1);
    System.out.println("forecast: " + latest.forecasts().get(0).prediction().orElseThrow().level());
  }
}
