package io.queuecast.agent;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** A test's view of a broker's topics. */
record Topics(String broker) {
  Map<String, Object> client() {
    return Map.of("bootstrap.servers", broker);
  }

  void create(String topic, int partitions) throws Exception {
    try (Admin admin = Admin.create(client())) {
      admin.createTopics(List.of(new NewTopic(topic, partitions, (short) 1))).all().get();
    }
  }

  KafkaProducer<String, String> producer() {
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
    List<byte[]> messages = new ArrayList<>();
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
        for (var record : consumer.poll(Duration.ofMillis(100))) {
          messages.add(record.value());
        }
      }
    }
    return messages;
  }
}
