package io.queuecast.agent.kafka.batch;

import io.queuecast.agent.feed.Groups;
import io.queuecast.agent.ingest.ArrivalSink;
import io.queuecast.agent.ingest.Rejection;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.ingest.StreamSink;
import io.queuecast.agent.ingest.batch.BinaryBatch;
import io.queuecast.agent.ingest.batch.VarintReader;
import io.queuecast.agent.results.PipelineStatus;
import io.queuecast.forecast.Arrival;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sorts one source partition's arrivals into a batch for each group. Not thread-safe. */
public final class Outbox implements ArrivalSink {
  private static final Logger LOG = LoggerFactory.getLogger(Outbox.class);

  /** A batch is sent once it passes this, far below Kafka's limit on a record. */
  private static final int FULL_BYTES = 128 << 10;

  /** From this size, a record of one group's arrivals is cheaper to pass on than to write again. */
  private static final int WHOLE_FROM_BYTES = 4 << 10;

  /** One stream's way into its group's batch. */
  private final class Lane implements StreamSink {
    final String group;
    final Batch.Builder batch;
    final int index;

    Lane(String stream, String group) {
      this.group = group;
      batch = batches.computeIfAbsent(group, key -> new Batch.Builder());
      index = batch.rows.index(stream);
    }

    @Override
    public void accept(Arrival arrival) {
      makeRoom();
      batch.rows.add(index, arrival);
    }

    @Override
    public void packet(long timeNanos, long bytes) {
      makeRoom();
      batch.rows.add(index, timeNanos, bytes);
    }

    private void makeRoom() {
      if (batch.size() >= FULL_BYTES) {
        send.accept(group, batch.take());
      }
      batch.from(offset);
    }
  }

  private final String source;
  private final Groups groups;
  private final PipelineStatus status;
  private final BiConsumer<String, Batch.Body> send;
  private final Map<String, Batch.Builder> batches = new HashMap<>();
  private final Map<String, Lane> lanes = new HashMap<>();
  private final Set<String> notes = new HashSet<>();
  private long offset;

  /** {@code send} is given a group's key with each batch. */
  public Outbox(
      String source, Groups groups, PipelineStatus status, BiConsumer<String, Batch.Body> send) {
    this.source = source;
    this.groups = groups;
    this.status = status;
    this.send = send;
  }

  /** Says which record the coming arrivals are from. */
  public void begin(long recordOffset) {
    offset = recordOffset;
  }

  /** Between records, sends all that it holds, and forgets the groups that had nothing. */
  public void flush() {
    lanes.values().removeIf(lane -> lane.batch.rows.size() == 0);
    batches.values().removeIf(batch -> batch.rows.size() == 0);
    batches.forEach((group, batch) -> send.accept(group, batch.take()));
  }

  @Override
  public boolean takesWhole(byte[] batch) {
    if (batch.length < WHOLE_FROM_BYTES || batch.length > FULL_BYTES) {
      return false;
    }
    List<String> keys =
        BinaryBatch.names(new VarintReader(batch)).stream()
            .map(
                stream ->
                    Optional.ofNullable(groups.place(stream)).map(Groups.Place::group).orElse(""))
            .distinct()
            .toList();
    if (keys.size() != 1 || keys.get(0).isEmpty()) {
      return false;
    }
    Batch.Builder earlier = batches.get(keys.get(0));
    if (earlier != null && earlier.rows.size() > 0) {
      send.accept(keys.get(0), earlier.take());
    }
    send.accept(keys.get(0), Batch.Body.whole(offset, batch));
    return true;
  }

  @Override
  public StreamSink stream(String name) {
    Lane lane = lanes.get(name);
    if (lane == null) {
      Groups.Place place = groups.place(name);
      if (place == null) {
        return arrival ->
            groups.reject(new StreamArrival(name, arrival), this::where, status.rejections());
      }
      lane = new Lane(name, place.group());
      lanes.put(name, lane);
    }
    return lane;
  }

  @Override
  public void accept(StreamArrival arrival) {
    String stream = arrival.stream();
    if (stream == null) {
      groups.reject(arrival, this::where, status.rejections());
    } else {
      stream(stream).accept(arrival.arrival());
    }
  }

  @Override
  public void reject(Rejection reason, String problem) {
    status.rejections().add(reason, () -> where() + problem);
  }

  @Override
  public void note(String remark) {
    if (notes.size() < MOST_NOTES && notes.add(remark)) {
      LOG.warn("{}{}", where(), remark);
    }
  }

  private String where() {
    return source + " offset " + offset + ": ";
  }
}
