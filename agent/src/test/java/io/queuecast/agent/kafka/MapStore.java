package io.queuecast.agent.kafka;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;

/** As much of a state store as {@link Checkpoints} uses, which can die after so many writes. */
final class MapStore {
  final Map<String, byte[]> entries = new TreeMap<>();
  int writesLeft = Integer.MAX_VALUE;

  @SuppressWarnings("unchecked")
  KeyValueStore<String, byte[]> view() {
    return proxy(
        KeyValueStore.class,
        (self, method, args) ->
            switch (method.getName()) {
              case "get" -> entries.get(args[0]);
              case "all" -> all();
              default -> write((String) args[0], args.length > 1 ? (byte[]) args[1] : null);
            });
  }

  private byte[] write(String key, byte[] value) {
    if (writesLeft-- <= 0) {
      throw new IllegalStateException("killed");
    }
    return value == null ? entries.remove(key) : entries.put(key, value);
  }

  private Object all() {
    Iterator<KeyValue<String, byte[]>> all =
        entries.entrySet().stream()
            .map(entry -> KeyValue.pair(entry.getKey(), entry.getValue()))
            .iterator();
    return proxy(
        KeyValueIterator.class,
        (self, method, args) -> method.getName().equals("close") ? null : method.invoke(all, args));
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
