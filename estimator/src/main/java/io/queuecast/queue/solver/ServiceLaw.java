package io.queuecast.queue.solver;

import io.queuecast.numerics.Require;
import io.queuecast.numerics.Vectors;
import io.queuecast.queue.Service;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.special.Gamma;

/**
 * The law of independent service times, as a queue with Markovian arrivals needs it: three moments,
 * and how many events of a Poisson process fall within one service.
 */
public final class ServiceLaw {
  /** Counts of events rarer than this, past the mean, are cut off. */
  private static final double NEGLIGIBLE = 1e-19;

  private final double[] moments;
  private final DoubleFunction<double[]> events;

  private ServiceLaw(double first, double second, double third, DoubleFunction<double[]> events) {
    moments = new double[] {1, first, second, third};
    this.events = events;
  }

  /** The law of a service, which must not be {@link Service.Markovian}, for one packet size. */
  public static ServiceLaw of(Service service, double packetBytes) {
    if (service instanceof Service.Erlang erlang) {
      return erlang(erlang.stages(), erlang.seconds());
    } else if (service instanceof Service.Geometric geometric) {
      return fixed(geometric.slotSeconds()).repeated(geometric.continues());
    }
    Require.that(service.isFixed(), "a MAP's service times are not independent");
    return fixed(service.meanSeconds(packetBytes));
  }

  public static ServiceLaw fixed(double h) {
    return new ServiceLaw(
        h,
        h * h,
        h * h * h,
        rate ->
            tabulate(
                rate * h,
                n -> Math.exp(n * Math.log(rate * h) - rate * h - Gamma.logGamma(n + 1.0))));
  }

  public static ServiceLaw erlang(int stages, double h) {
    double k = stages;
    return new ServiceLaw(
        h,
        h * h * (k + 1) / k,
        h * h * h * (k + 1) * (k + 2) / (k * k),
        rate -> {
          double odds = rate * h / k;
          return tabulate(
              rate * h,
              n ->
                  Math.exp(
                      Gamma.logGamma(n + k)
                          - Gamma.logGamma(k)
                          - Gamma.logGamma(n + 1.0)
                          + n * Math.log(odds)
                          - (n + k) * Math.log1p(odds)));
        });
  }

  private static double[] tabulate(double mean, IntToDoubleFunction probability) {
    DoubleStream.Builder table = DoubleStream.builder();
    for (int n = 0; ; n++) {
      double p = probability.applyAsDouble(n);
      table.add(p);
      if (n > mean + 2 && p < NEGLIGIBLE) {
        double[] law = table.build().toArray();
        Vectors.normalize(law);
        return law;
      }
    }
  }

  /** E[Sᵏ] for k up to 3. */
  public double moment(int k) {
    return moments[k];
  }

  public double mean() {
    return moments[1];
  }

  public double variance() {
    return Math.max(0, moments[2] - moments[1] * moments[1]);
  }

  /** The law of the number of events at this rate during one service. */
  double[] events(double rate) {
    return events.apply(rate);
  }

  /** This service and then the other. */
  public ServiceLaw plus(ServiceLaw other) {
    double[] a = moments;
    double[] b = other.moments;
    return new ServiceLaw(
        a[1] + b[1],
        a[2] + 2 * a[1] * b[1] + b[2],
        a[3] + 3 * a[2] * b[1] + 3 * a[1] * b[2] + b[3],
        rate -> {
          double[] x = events(rate);
          double[] y = other.events(rate);
          double[] sum = new double[x.length + y.length - 1];
          for (int i = 0; i < x.length; i++) {
            for (int j = 0; j < y.length; j++) {
              sum[i + j] += x[i] * y[j];
            }
          }
          return sum;
        });
  }

  /** The other service with this probability, and otherwise this one. */
  public ServiceLaw or(double probability, ServiceLaw other) {
    IntToDoubleFunction moment =
        k -> (1 - probability) * moments[k] + probability * other.moments[k];
    return new ServiceLaw(
        moment.applyAsDouble(1),
        moment.applyAsDouble(2),
        moment.applyAsDouble(3),
        rate -> {
          double[] x = events(rate);
          double[] y = other.events(rate);
          double[] mixed = new double[Math.max(x.length, y.length)];
          Vectors.addScaled(mixed, 1 - probability, x, x.length);
          Vectors.addScaled(mixed, probability, y, y.length);
          return mixed;
        });
  }

  /** This service over and over, each time going again with this probability. */
  public ServiceLaw repeated(double again) {
    if (again == 0) {
      return this;
    }
    double[] s = moments;
    double first = s[1] / (1 - again);
    double second = (s[2] + 2 * again * s[1] * first) / (1 - again);
    double third = (s[3] + 3 * again * (s[2] * first + s[1] * second)) / (1 - again);
    return new ServiceLaw(
        first,
        second,
        third,
        rate -> {
          double[] once = events(rate);
          List<Double> all = new ArrayList<>();
          return tabulate(
              rate * first,
              n -> {
                double p = n < once.length ? (1 - again) * once[n] : 0;
                for (int j = 1; j <= n && j < once.length; j++) {
                  p += again * once[j] * all.get(n - j);
                }
                all.add(p / (1 - again * once[0]));
                return all.get(n);
              });
        });
  }
}
