package io.queuecast.agent.kafka;

import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Connects one partition of the batches topic to a {@link PartitionState}. */
final class ForecastProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
  private final PipelineContext pipeline;

  /** Streams may close a processor and initialise it again, and each time it starts afresh. */
  private @Nullable PartitionState state;

  ForecastProcessor(PipelineContext pipeline) {
    this.pipeline = pipeline;
  }

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    TopicPartition partition =
        new TopicPartition(pipeline.kafka().batchesTopic(), context.taskId().partition());
    PartitionState own =
        new PartitionState(
            pipeline,
            partition,
            context.getStateStore(Checkpoints.STORE),
            (objective, message) ->
                context.forward(
                    new Record<String, byte[]>(objective, message, pipeline.clock().millis())));
    state = own;
    CommitHoldingClients.resume(partition, own.begin());
    context.schedule(
        PartitionState.CHECK_EVERY, PunctuationType.WALL_CLOCK_TIME, now -> own.check());
  }

  @Override
  public void process(Record<String, byte[]> record) {
    Objects.requireNonNull(state)
        .process(
            context().recordMetadata().orElseThrow().offset(),
            record.key(),
            record.value() == null ? new byte[0] : record.value());
  }

  @Override
  public void close() {
    Optional.ofNullable(state).ifPresent(PartitionState::close);
    state = null;
  }
}
