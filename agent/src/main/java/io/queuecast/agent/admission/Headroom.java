package io.queuecast.agent.admission;

import io.queuecast.agent.results.LatestReports;
import io.queuecast.forecast.WhatIf;
import io.queuecast.network.Link;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Works out each link's headroom in the background, resting so as to use at most a fifth of a core.
 */
public final class Headroom implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Headroom.class);
  private static final long LEAST_REST_MILLIS = 1000;

  private final LatestReports latest;
  private final Map<String, Double> byLink = new ConcurrentHashMap<>();
  private final Thread worker = new Thread(this::work, "queuecast-headroom");

  public Headroom(LatestReports latest) {
    this.latest = latest;
    worker.setDaemon(true);
    worker.start();
  }

  /** The share by which a link's traffic could grow, as last worked out. */
  public Optional<Double> of(String link) {
    return Optional.ofNullable(byLink.get(link));
  }

  private void work() {
    try {
      while (true) {
        for (LatestReports.Current current : latest.read()) {
          for (Link link : current.group().links()) {
            long began = System.nanoTime();
            update(new WhatIf(current.group(), current.report()), link.name());
            TimeUnit.NANOSECONDS.sleep(4 * (System.nanoTime() - began));
          }
        }
        byLink
            .keySet()
            .retainAll(
                latest.read().stream()
                    .flatMap(current -> current.group().links().stream())
                    .map(Link::name)
                    .collect(Collectors.toSet()));
        Thread.sleep(LEAST_REST_MILLIS);
      }
    } catch (InterruptedException closing) {
      byLink.clear();
    }
  }

  private void update(WhatIf whatIf, String link) {
    try {
      whatIf
          .headroom(link)
          .ifPresentOrElse(share -> byLink.put(link, share), () -> byLink.remove(link));
    } catch (RuntimeException e) {
      byLink.remove(link);
      LOG.debug("no headroom for {}", link, e);
    }
  }

  @Override
  public void close() {
    worker.interrupt();
  }
}
