package io.queuecast.simulation.link;

import io.queuecast.queue.Service;
import io.queuecast.simulation.random.PhaseSampler;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Draws how much work each packet is for a link: its bytes, or its service time in ticks. */
final class Transmitter {
  private final Service service;
  private final double ticksPerSecond;
  private final RandomGenerator random;
  private final @Nullable PhaseSampler completions;

  /** Of a Markovian service. */
  int phase;

  Transmitter(Service service, double ticksPerSecond, RandomGenerator random) {
    this.service = service;
    this.ticksPerSecond = ticksPerSecond;
    this.random = random;
    completions =
        service instanceof Service.Markovian markovian
            ? new PhaseSampler(markovian.completions())
            : null;
    phase = completions == null ? 0 : completions.stationaryPhase(random);
  }

  /** To be called once for each packet that the link takes. */
  double work(double bytes) {
    return service instanceof Service.Rate ? bytes : seconds(bytes) * ticksPerSecond;
  }

  private double seconds(double bytes) {
    double seconds = 0;
    if (completions != null) {
      for (int done = 0; done == 0; ) {
        seconds += completions.seconds(phase, random);
        int event = completions.event(phase, random);
        done = completions.batch(event);
        phase = completions.phaseAfter(event);
      }
    } else if (service instanceof Service.Erlang erlang) {
      for (int stage = 0; stage < erlang.stages(); stage++) {
        seconds += random.nextExponential() * erlang.seconds() / erlang.stages();
      }
    } else if (service instanceof Service.Geometric geometric) {
      seconds = geometric.slotSeconds() * PhaseSampler.trials(1 - geometric.continues(), random);
    } else {
      seconds = service.meanSeconds(bytes);
    }
    return seconds;
  }
}
