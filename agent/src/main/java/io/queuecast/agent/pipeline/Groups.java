package io.queuecast.agent.pipeline;

import io.queuecast.agent.text.Seconds;
import io.queuecast.agent.text.Texts;
import io.queuecast.forecast.Arrival;
import io.queuecast.network.Link;
import io.queuecast.network.Network;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The network's connected groups of links, each forecast on its own, and where each stream lies.
 */
public final class Groups {
  /**
   * A stream's place.
   *
   * @param group the group's key: the first of its links' names in sorted order
   * @param index among the group's streams
   */
  public record Place(String group, int index) {}

  private final Map<String, Network> groups = new LinkedHashMap<>();
  private final Map<String, Place> places = new LinkedHashMap<>();

  public Groups(Network network) {
    for (Network group : network.groups()) {
      String key = Collections.min(group.links().stream().map(Link::name).toList());
      groups.put(key, group);
      for (int i = 0; i < group.streams().size(); i++) {
        if (group.streams().get(i).model().isEmpty()) {
          places.put(group.streams().get(i).name(), new Place(key, i));
        }
      }
    }
  }

  /** The groups by their keys. */
  public Map<String, Network> byKey() {
    return Collections.unmodifiableMap(groups);
  }

  /** Where a stream that takes arrivals lies, or null if there is none by that name. */
  public @Nullable Place place(@Nullable String stream) {
    return places.get(stream);
  }

  /** Says why an arrival was late. */
  public static String late(String stream, Arrival arrival) {
    return "an arrival of "
        + Texts.quote(stream)
        + " at "
        + Seconds.format(arrival.timeNanos())
        + " s is further behind the newest than the grace period allows";
  }

  /** Says why arrivals of this name have no place. */
  public String unknown(@Nullable String stream) {
    return stream == null
        ? "the arrival names no stream, and the record has no key"
        : "no stream without a model is named "
            + Texts.quote(stream)
            + "; "
            + Texts.choices(stream, places.keySet());
  }
}
