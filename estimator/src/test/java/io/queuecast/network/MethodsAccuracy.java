package io.queuecast.network;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.Networks;
import io.queuecast.simulation.Estimate;
import io.queuecast.simulation.Simulation;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Prints the table of methods in docs/accuracy.md. It is too slow for every build. */
class MethodsAccuracy {
  @Test
  void eachMethodAgainstSimulation() {
    Map<String, Network> networks = new LinkedHashMap<>();
    networks.put("Ferng-Chang Table 4, load 0.4: delay", Networks.ferngChangTandem("D", 4, 0.4));
    networks.put("Ferng-Chang Table 6, load 0.6: delay", Networks.ferngChangTandem("Exp", 4, 0.6));
    IntStream.range(0, 4)
        .forEach(i -> networks.put("Hard tandem " + (i + 1) + ": delay", Networks.hardTandem(i)));
    networks.put("Ferng-Peng mesh, Exp: loss", Networks.ferngPengMesh("Exp Exp Exp Exp Exp Exp"));
    networks.put("Park example 1: loss", Networks.parkTandem(1));
    networks.put("Horváth Table 4 (a), 0.2 fed back: delay", Networks.horvathTandem("a", 0.8, 0.2));
    networks.put("Horváth Table 4 (b), 0.4 fed back: delay", Networks.horvathTandem("b", 0.8, 0.4));
    List<Method> methods =
        List.of(
            Method.auto(),
            Method.ferngChang(1),
            Method.ferngChang(2),
            Method.ferngPeng(),
            Method.park(),
            Method.jointMoments(2));
    System.out.println(
        "| End to end | Simulated | "
            + methods.stream().map(Method::name).collect(Collectors.joining(" | "))
            + " |");
    networks.forEach(
        (name, network) -> {
          String stream = network.streams().get(network.streams().size() - 1).name();
          boolean loss = name.endsWith("loss");
          Simulation.Figures figures =
              new Simulation(network, 1, name.startsWith("Park") ? 10_000_000 : 40_000_000)
                  .stream(stream);
          Estimate seen = loss ? figures.lossRatio() : figures.meanDelaySeconds();
          StringBuilder row =
              new StringBuilder(
                  String.format(
                      "| %s | %.4g ± %.1f%% |",
                      name, seen.value(), 100 * seen.halfWidth() / seen.value()));
          for (Method method : methods) {
            try {
              Analysis.StreamResult result = method.analyze(network).stream(stream);
              double error =
                  (loss ? result.lossRatio() : result.meanDelaySeconds()) / seen.value() - 1;
              row.append(String.format(" %+.1f%% |", 100 * error));
              assertThat(method.name().equals("auto") ? Math.abs(error) : 0).isLessThan(0.1);
            } catch (UnsolvableException notCovered) {
              row.append(" |");
            }
          }
          System.out.println(row);
        });
  }
}
