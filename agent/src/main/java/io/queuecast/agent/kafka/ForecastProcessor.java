package io.queuecast.agent.kafka;

import io.queuecast.agent.feed.Groups;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.kafka.batch.Batch;
import io.queuecast.network.Network;
import io.queuecast.network.UnsolvableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the groups on one partition of the batches topic. Now and then it saves them all, with the
 * offset that it has reached. Whoever takes over restores them and reads on from there.
 */
final class ForecastProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
  private static final Logger LOG = LoggerFactory.getLogger(ForecastProcessor.class);
  private static final Duration CHECK_EVERY = Duration.ofMillis(200);

  /** All that belongs to one spell of owning the partition. */
  private final class Tenure {
    final TopicPartition partition =
        new TopicPartition(pipeline.kafka().batchesTopic(), context().taskId().partition());
    final Checkpoints checkpoints =
        new Checkpoints(
            context().getStateStore(Checkpoints.STORE),
            pipeline.ends().get().topicIds().getOrDefault(partition.topic(), 0L));
    final InputLag backlog =
        new InputLag(pipeline.config().maxBacklog(), pipeline.config().staleAfter());
    final long beganMillis = System.currentTimeMillis();
    final Map<String, RunningGroup> running = new HashMap<>();

    /** The groups that cannot run at all. */
    final Set<String> unsolvable = new HashSet<>();

    final Map<String, Long> drainedAt = new HashMap<>();

    /** Writes that must wait until the task is running. */
    final List<Runnable> chores = new ArrayList<>();

    /**
     * Whether it is still reading what the last owner had read, whose counters it must not
     * undercut.
     */
    boolean rereading;

    long nextOffset = -1;
    boolean unsaved;
    long savedMillis;
    long advancedMillis;

    void begin() {
      int partitions = pipeline.ends().get().batchPartitions();
      pipeline.groups().byKey().keySet().stream()
          .filter(key -> Topologies.partition(key, partitions) == partition.partition())
          .forEach(this::start);
      checkpoints.groups().forEach(this::restore);
      OptionalLong saved = checkpoints.nextOffset();
      rereading = saved.isPresent();
      nextOffset = saved.orElse(-1);
      CommitHoldingClients.resume(partition, nextOffset);
      pipeline.status().addRestoring(rereading ? 1 : 0);
      if (!rereading) {
        running.values().forEach(RunningGroup::show);
      }
    }

    /** Starts a configured group, or a discovered one within the limit. */
    @Nullable RunningGroup start(String key) {
      Optional<Network> network =
          Optional.ofNullable(pipeline.groups().byKey().get(key))
              .or(() -> pipeline.groups().discover(key));
      try {
        network.ifPresent(
            group -> running.put(key, new RunningGroup(key, group, pipeline, backlog, this::send)));
      } catch (UnsolvableException e) {
        LOG.error("the links connected to {} cannot be forecast: {}", key, e.getMessage());
        unsolvable.add(key);
        pipeline.latest().claimFailed(key, network.orElseThrow());
      }
      return running.get(key);
    }

    void restore(String key) {
      RunningGroup group =
          running.containsKey(key) || !pipeline.groups().isDiscoverable(key)
              ? running.get(key)
              : start(key);
      try {
        byte[] saved =
            checkpoints.read(
                key,
                objective -> {
                  if (!pipeline.groups().hasObjective(objective)
                      && !(group != null && pipeline.groups().isDiscoverable(objective))) {
                    chores.add(() -> send(objective, null));
                  }
                });
        if (group != null) {
          group.restore(saved);
        }
      } catch (IllegalArgumentException e) {
        LOG.warn(
            "the saved state of {} cannot be used, so it starts afresh: {}", key, e.getMessage());
        if (group != null) {
          stop(key);
          start(key);
        }
      }
      if (group == null) {
        chores.add(() -> checkpoints.delete(key));
      }
    }

    void stop(String key) {
      Optional.ofNullable(running.remove(key)).ifPresent(RunningGroup::close);
      pipeline.latest().release(key);
      pipeline.groups().forget(key);
    }

    /** A null message deletes the objective's forecast. */
    void send(String objective, byte @Nullable [] message) {
      context().forward(new Record<String, byte[]>(objective, message, System.currentTimeMillis()));
    }

    void passed(long offset) {
      if ((rereading || nextOffset >= 0) && offset > nextOffset) {
        running
            .values()
            .forEach(
                group -> group.feed.restart("batches that it needs are gone from " + partition));
      }
      unsaved = true;
      nextOffset = offset + 1;
    }

    void take(@Nullable String key, Batch batch) {
      long waited = System.currentTimeMillis() - batch.wallMillis + batch.behindMillis;
      boolean skip = backlog.add(batch.source, waited, pipeline.ends().get().sources());
      if (rereading && batch.wallMillis >= beganMillis) {
        endRereading();
        running.values().forEach(RunningGroup::show);
      }
      if (key == null) {
        drainedAt.merge(batch.source, batch.wallMillis, Math::max);
        // Every source reports several times a second, and one look at the groups serves them all.
        if (Math.abs(batch.wallMillis - advancedMillis) >= CHECK_EVERY.toMillis()) {
          advancedMillis = batch.wallMillis;
          running.values().forEach(group -> group.advance(drainedAt));
        }
        return;
      }
      RunningGroup group = running.get(key);
      boolean isNew = group == null && pipeline.groups().isDiscoverable(key);
      group = isNew ? start(key) : group;
      if (group == null) {
        batch.read(
            0,
            stream ->
                arrival ->
                    pipeline
                        .status()
                        .rejections()
                        .add(
                            isNew ? Rejection.OVER_LIMIT : Rejection.UNKNOWN_STREAM,
                            () ->
                                isNew
                                    ? Groups.overLimit(key)
                                    : pipeline.groups().misplaced(stream)));
        return;
      } else if (isNew && !rereading) {
        group.show();
      }
      group.add(batch, skip, drainedAt);
    }

    void endRereading() {
      pipeline.status().addRestoring(rereading ? -1 : 0);
      rereading = false;
    }

    void check(long nowMillis) {
      chores.forEach(Runnable::run);
      chores.clear();
      List.copyOf(running.values()).stream()
          .filter(group -> isIdle(group, nowMillis))
          .forEach(
              group -> {
                stop(group.key);
                send(group.key, null);
                checkpoints.delete(group.key);
              });
      running.values().forEach(RunningGroup::announceIfStale);
      if (unsaved
          && Math.abs(nowMillis - savedMillis) >= pipeline.kafka().checkpointEvery().toMillis()) {
        checkpoints.begin(nextOffset);
        running.values().forEach(group -> group.saveIfChanged(checkpoints));
        checkpoints.complete();
        unsaved = false;
        savedMillis = System.currentTimeMillis();
      }
    }

    /** Whether it is a discovered interface that has gone quiet. */
    boolean isIdle(RunningGroup group, long nowMillis) {
      return pipeline
          .config()
          .discovery()
          .filter(
              discovery ->
                  nowMillis
                          - backlog.longest().toMillis()
                          - Math.max(beganMillis, group.feed.heardMillis())
                      >= discovery.idle().toMillis())
          .filter(discovery -> pipeline.groups().isDiscoverable(group.key))
          .isPresent();
    }
  }

  private final PipelineContext pipeline;
  private @Nullable Tenure tenure;

  ForecastProcessor(PipelineContext pipeline) {
    this.pipeline = pipeline;
  }

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    tenure = new Tenure();
    tenure.begin();
    context.schedule(CHECK_EVERY, PunctuationType.WALL_CLOCK_TIME, tenure::check);
  }

  @Override
  public void process(Record<String, byte[]> record) {
    Tenure own = Objects.requireNonNull(tenure);
    long offset = context().recordMetadata().orElseThrow().offset();
    own.passed(offset);
    try {
      own.take(record.key(), new Batch(record.value() == null ? new byte[0] : record.value()));
    } catch (IllegalArgumentException e) {
      pipeline
          .status()
          .rejections()
          .add(
              Rejection.MALFORMED,
              () -> own.partition + " offset " + offset + ": a bad batch: " + e.getMessage());
    }
  }

  @Override
  public void close() {
    Tenure own = tenure;
    tenure = null;
    if (own != null) {
      own.endRereading();
      List.copyOf(own.running.keySet()).forEach(own::stop);
      own.unsolvable.forEach(own::stop);
    }
  }
}
