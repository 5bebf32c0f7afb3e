package io.queuecast.agent.pipeline;

import io.queuecast.agent.ingest.Rejections;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** How the pipeline is doing. The pipeline writes it, and probes and scrapes read it. */
public final class PipelineStatus {
  private final Rejections rejections = new Rejections();
  private final AtomicLong arrivals = new AtomicLong();
  private final Map<String, Long> lags = new ConcurrentHashMap<>();
  private volatile Optional<String> problem = Optional.of("starting");

  public Rejections rejections() {
    return rejections;
  }

  /** The arrivals decoded so far. */
  public long arrivals() {
    return arrivals.get();
  }

  /** The records not yet read on this agent's source partitions. */
  public long lag() {
    return lags.values().stream().mapToLong(Long::longValue).sum();
  }

  /** Why the agent is not ready, if it is not. */
  public Optional<String> problem() {
    return problem;
  }

  void countArrivals(long count) {
    arrivals.addAndGet(count);
  }

  void setLag(String source, long records) {
    lags.put(source, records);
  }

  void forgetLag(String source) {
    lags.remove(source);
  }

  void setProblem(Optional<String> newProblem) {
    problem = newProblem;
  }
}
