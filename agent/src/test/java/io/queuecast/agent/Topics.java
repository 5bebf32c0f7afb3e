package io.queuecast.agent;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A test's view of a broker's topics. */
public record Topics(String broker) {
  public Map<String, Object> client() {
    return Map.of("bootstrap.servers", broker);
  }

  public void create(String topic, int partitions) throws Exception {
    try (Admin admin = Admin.create(client())) {
      admin.createTopics(List.of(new NewTopic(topic, partitions, (short) 1))).all().get();
    }
  }

  void delete(String topic) throws Exception {
    try (Admin admin = Admin.create(client())) {
      admin.deleteTopics(List.of(topic)).all().get();
    }
  }

  public KafkaProducer<String, String> producer() {
    return new KafkaProducer<>(client(), new StringSerializer(), new StringSerializer());
  }

  /** Every JSON message of a topic. */
  List<JsonNode> read(String topic) throws IOException {
    List<JsonNode> messages = new ArrayList<>();
    ObjectMapper json = new ObjectMapper();
    for (byte[] value : values(topic)) {
      messages.add(json.readTree(value));
    }
    return messages;
  }

  List<byte[]> values(String topic) {
    return records(topic).stream().map(ConsumerRecord::value).toList();
  }

  /** What compaction would leave, a deleted key having null. */
  Map<String, byte[]> latest(String topic) {
    Map<String, byte[]> latest = new HashMap<>();
    records(topic)
        .forEach(
            record -> latest.put(new String(record.key(), StandardCharsets.UTF_8), record.value()));
    return latest;
  }

  private List<ConsumerRecord<byte[], byte[]>> records(String topic) {
    List<ConsumerRecord<byte[], byte[]>> messages = new ArrayList<>();
    try (KafkaConsumer<byte[], byte[]> consumer =
        new KafkaConsumer<>(client(), new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      List<TopicPartition> partitions =
          consumer.partitionsFor(topic).stream()
              .map(p -> new TopicPartition(topic, p.partition()))
              .toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
      while (partitions.stream().anyMatch(p -> consumer.position(p) < ends.get(p))) {
        consumer.poll(Duration.ofMillis(100)).forEach(messages::add);
      }
    }
    return messages;
  }
}
