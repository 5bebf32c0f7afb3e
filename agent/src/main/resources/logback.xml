<configuration>
  <statusListener class="ch.qos.logback.core.status.NopStatusListener"/>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="io.queuecast" level="${QUEUECAST_LOG:-INFO}"/>
  <!-- Kafka's clients warn at every retry; the agent reports the same conditions once. -->
  <logger name="org.apache.kafka.clients.NetworkClient" level="${QUEUECAST_KAFKA_LOG:-OFF}"/>
  <root level="${QUEUECAST_KAFKA_LOG:-ERROR}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
