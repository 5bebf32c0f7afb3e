package io.queuecast.simulation.random;

import java.util.random.RandomGenerator;

/**
 * The SplitMix64 generator of Steele, Lea and Flood (2014). The JDK's generators do not give out
 * their state, and a replay must go on from where it was saved.
 */
public final class SplitMix64 implements RandomGenerator {
  private long state;

  public SplitMix64(long seed) {
    state = seed;
  }

  @Override
  public long nextLong() {
    state += 0x9E3779B97F4A7C15L;
    long z = (state ^ state >>> 30) * 0xBF58476D1CE4E5B9L;
    z = (z ^ z >>> 27) * 0x94D049BB133111EBL;
    return z ^ z >>> 31;
  }

  public long snapshot() {
    return state;
  }

  public void restore(long saved) {
    state = saved;
  }
}
