package io.queuecast.agent.feed;

import static org.assertj.core.api.Assertions.assertThat;

import io.queuecast.agent.config.Config;
import io.queuecast.agent.ingest.StreamArrival;
import io.queuecast.agent.snapshot.GroupSnapshot;
import io.queuecast.forecast.Arrival;
import io.queuecast.forecast.UnresolvedReason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EventClockTest {
  private static final long SECOND = 1_000_000_000;
  private static final List<String> SOURCES = List.of("a", "b");

  /** Far from the arrivals' times, so that it vouches for none of them. */
  private static final long WALL = 5_000_000_000L;

  private final List<UnresolvedReason> misdated = new ArrayList<>();
  private long believed;
  private EventClock clock = newClock();

  private EventClock newClock() {
    return new EventClock(
        Config.DEFAULT_TIMING,
        2 * SECOND,
        Duration.ofSeconds(10),
        new EventClock.Listener() {
          @Override
          public void believed(StreamArrival row) {
            believed++;
          }

          @Override
          public void misdated(StreamArrival row, UnresolvedReason why) {
            misdated.add(why);
          }
        });
  }

  private void deliver(String source, long wallMillis, DoubleStream seconds) {
    clock.begin(source, wallMillis);
    seconds
        .mapToLong(time -> Math.round(time * SECOND))
        .forEach(
            time -> {
              if (clock.follows(time)) {
                believed++;
              } else {
                clock.weigh(new StreamArrival("s", Arrival.of(time, 0)));
              }
            });
    clock.end();
  }

  /** A hundred a second, both ends included. */
  private static DoubleStream steady(double from, double to) {
    return IntStream.rangeClosed(0, (int) Math.round(100 * (to - from)))
        .mapToDouble(i -> from + i / 100.0);
  }

  @Test
  void theSlowestPartitionDecides() {
    deliver("a", WALL, steady(0, 90));
    assertThat(clock.completeBefore(SOURCES, Map.of())).isEqualTo(Long.MIN_VALUE);
    deliver("b", WALL, steady(0, 30));
    assertThat(clock.completeBefore(SOURCES, Map.of())).isEqualTo(28 * SECOND);
  }

  @Test
  void aPartitionThatWasIdleBeforeTheTrafficCameProvesNothing() {
    deliver("a", WALL, steady(0, 90));
    assertThat(clock.completeBefore(SOURCES, Map.of("b", WALL + 500))).isEqualTo(Long.MIN_VALUE);
    assertThat(clock.completeBefore(SOURCES, Map.of("b", WALL + 2000))).isEqualTo(88 * SECOND);
  }

  @ParameterizedTest
  @CsvSource({"55, 1", "3600, 2", "6, 10", "3600, 150"})
  void straysDoNotMoveTime(double ahead, int strays) {
    deliver("a", WALL, steady(0, 10));
    deliver("a", WALL, steady(10 + ahead, 20 + ahead).limit(strays));
    assertThat(clock.newest()).isEqualTo(10 * SECOND);
    clock = newClockFrom(clock.snapshot());
    deliver("a", WALL, steady(10, 13.5));
    assertThat(clock.newest()).isEqualTo(13_500_000_000L);
    assertThat(misdated).hasSize(strays).containsOnly(UnresolvedReason.AHEAD);
  }

  private EventClock newClockFrom(GroupSnapshot.Clock saved) {
    EventClock restored = newClock();
    restored.restore(saved);
    return restored;
  }

  @Test
  void straysThatGatherOnAnIdlePartitionDoNotMoveItEither() {
    for (int second = 0; second < 100; second++) {
      deliver("a", WALL + 1000 * second, steady(second, second + 1));
      deliver("b", WALL + 1000 * second, DoubleStream.of(3600 + second));
    }
    assertThat(clock.completeBefore(SOURCES, Map.of("a", WALL + 200_000, "b", WALL + 200_000)))
        .isEqualTo(98 * SECOND);
  }

  @Test
  void straysAmongTheFirstArrivalsDoNotSetIt() {
    deliver(
        "a",
        WALL,
        Stream.of(
                DoubleStream.of(9000), steady(100, 100.5), DoubleStream.of(45), steady(100.5, 110))
            .flatMapToDouble(part -> part));
    assertThat(clock.newest()).isEqualTo(110 * SECOND);
    assertThat(misdated).containsExactlyInAnyOrder(UnresolvedReason.AHEAD, UnresolvedReason.LATE);
  }

  @Test
  void theStepsThatAFasterPartitionJumpsWaitUntilTheSlowerOneIsLate() {
    long complete = 0;
    for (int tick = 0; misdated.isEmpty(); tick++) {
      assertThat(complete).as("no step ends as a silence").isLessThanOrEqualTo(tick * SECOND / 5);
      long wall = WALL + 200 * tick;
      deliver("a", wall, steady(tick / 5.0, tick / 5.0 + 0.19));
      deliver(
          "b",
          wall,
          steady(tick / 5.0, tick / 5.0 + 0.19).map(time -> time < 10 ? time : time + 40));
      complete = clock.completeBefore(SOURCES, Map.of("a", wall, "b", wall));
    }
    assertThat(misdated).containsOnly(UnresolvedReason.LATE);
  }

  @Test
  void aRealSilenceIsFollowedAndLiveAtOnce() {
    deliver("a", WALL, DoubleStream.concat(steady(0, 10), steady(3600, 3603)));
    assertThat(clock.newest()).isEqualTo(3603 * SECOND);
    deliver("a", WALL + 30_000, DoubleStream.of(3633));
    assertThat(clock.newest()).isEqualTo(3633 * SECOND);
    assertThat(misdated).isEmpty();
  }

  @Test
  void aShortLastStretchOnAnotherPartitionIsVouchedFor() {
    deliver("a", WALL, steady(0, 10));
    deliver("b", WALL, steady(10, 11));
    assertThat(clock.completeBefore(SOURCES, Map.of("a", WALL + 2000, "b", WALL + 2000)))
        .isEqualTo(9 * SECOND);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void arrivalsThatKeepToTheGracePeriodAreAllBelieved(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double meanGap = Math.pow(10, random.nextDouble(-3, 1));
    double[] sent = {0};
    deliver(
        "a",
        WALL,
        DoubleStream.generate(
                () -> {
                  sent[0] +=
                      meanGap * random.nextExponential()
                          + (random.nextInt(500) == 0 ? random.nextDouble(50) : 0);
                  return sent[0] - random.nextDouble(2);
                })
            .limit(20_000));
    clock.finish();
    assertThat(misdated).isEmpty();
    assertThat(believed).isEqualTo(20_000);
  }
}
