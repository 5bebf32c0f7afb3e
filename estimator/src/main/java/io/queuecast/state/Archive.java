package io.queuecast.state;

import io.queuecast.Internal;
import io.queuecast.numerics.Require;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Writes state as bytes, or reads it back. A class describes its state once, for both directions,
 * so the two cannot drift apart:
 *
 * <pre>{@code
 * void transfer(Archive archive) {
 *   count = archive.of(count); // Writes the value and returns it, or returns the one read.
 *   archive.into(sums);
 * }
 * }</pre>
 *
 * <p>The bytes hold no names, so a change to any such method needs a new format version. Integers
 * are zigzag varints. Doubles are exact, and short where they are whole, as counts are.
 *
 * @hidden
 */
@Internal
public final class Archive {
  private static final long EXACT_WHOLES = 1L << 53;

  private final boolean reading;
  private ByteBuffer bytes;

  private Archive(boolean reading, ByteBuffer bytes) {
    this.reading = reading;
    this.bytes = bytes;
  }

  public static byte[] write(Consumer<Archive> transfer) {
    Archive archive = new Archive(false, ByteBuffer.allocate(256));
    transfer.accept(archive);
    return Arrays.copyOf(archive.bytes.array(), archive.bytes.position());
  }

  /**
   * Reads all of some bytes.
   *
   * @throws IllegalArgumentException if they are not what the transfer would have written
   */
  public static void read(byte[] saved, Consumer<Archive> transfer) {
    Archive archive = new Archive(true, ByteBuffer.wrap(saved));
    try {
      transfer.accept(archive);
    } catch (BufferUnderflowException | IndexOutOfBoundsException | NoSuchElementException e) {
      throw new IllegalArgumentException("the saved state is cut short or damaged", e);
    }
    Require.that(!archive.bytes.hasRemaining(), "the saved state is longer than its contents");
  }

  public boolean isReading() {
    return reading;
  }

  /** Writes a format's version, or refuses any other. */
  public void version(String format, int version) {
    int found = of(version);
    Require.that(
        found == version, "%s has format %d, and this release reads %d", format, found, version);
  }

  public long of(long value) {
    if (reading) {
      long zigzag = 0;
      byte next = -1;
      for (int shift = 0; next < 0; shift += 7) {
        next = bytes.get();
        zigzag |= (next & 0x7FL) << shift;
      }
      return zigzag >>> 1 ^ -(zigzag & 1);
    }
    reserve(10);
    long rest = value << 1 ^ value >> 63;
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      bytes.put((byte) (rest | 0x80));
    }
    bytes.put((byte) rest);
    return value;
  }

  public int of(int value) {
    return (int) of((long) value);
  }

  public boolean of(boolean value) {
    return of(value ? 1 : 0) != 0;
  }

  public double of(double value) {
    long whole = (long) value;
    boolean isWhole =
        Double.compare((double) whole, value) == 0 && whole > -EXACT_WHOLES && whole < EXACT_WHOLES;
    long head = of(isWhole ? whole << 1 : 1);
    if (head != 1) {
      return (double) (head >> 1);
    } else if (reading) {
      return bytes.getDouble();
    }
    reserve(Double.BYTES);
    bytes.putDouble(value);
    return value;
  }

  public byte[] of(byte[] value) {
    int length = count(value.length);
    if (reading) {
      byte[] read = new byte[length];
      bytes.get(read);
      return read;
    }
    reserve(length);
    bytes.put(value);
    return value;
  }

  public String of(String value) {
    return new String(of(value.getBytes(StandardCharsets.UTF_8)), StandardCharsets.UTF_8);
  }

  /** An array whose length is part of the state. */
  public double[] of(double[] values) {
    int length = count(values.length);
    double[] own = reading ? new double[length] : values;
    into(own);
    return own;
  }

  /** An array whose length is known, in place. */
  public void into(double[] values) {
    for (int i = 0; i < values.length; i++) {
      values[i] = of(values[i]);
    }
  }

  public void into(double[][] rows) {
    for (double[] row : rows) {
      into(row);
    }
  }

  public void into(long[] values) {
    for (int i = 0; i < values.length; i++) {
      values[i] = of(values[i]);
    }
  }

  /** How many things follow, each of at least a byte. */
  public int count(int things) {
    int count = of(things);
    if (reading && (count < 0 || count > bytes.remaining())) {
      throw new BufferUnderflowException();
    }
    return count;
  }

  /**
   * A collection, in its own order.
   *
   * @param blank makes an item to read into
   * @param transfer transfers an item, and returns it or the one read
   */
  public <T> void each(Collection<T> items, Supplier<T> blank, BiFunction<T, Archive, T> transfer) {
    Iterator<T> written = items.iterator();
    List<T> all = new ArrayList<>();
    for (int left = count(items.size()); left > 0; left--) {
      all.add(transfer.apply(reading ? blank.get() : written.next(), this));
    }
    if (reading) {
      items.clear();
      items.addAll(all);
    }
  }

  /** A map from names, in its own order; the arguments are as for a collection. */
  public <T> void each(
      Map<String, T> items, Supplier<T> blank, BiFunction<T, Archive, T> transfer) {
    List<Map.Entry<String, T>> entries = new ArrayList<>(items.entrySet());
    each(
        entries,
        () -> Map.entry("", blank.get()),
        (entry, same) -> Map.entry(of(entry.getKey()), transfer.apply(entry.getValue(), this)));
    if (reading) {
      items.clear();
      entries.forEach(entry -> items.put(entry.getKey(), entry.getValue()));
    }
  }

  /** Something that may be absent; the arguments are as for a collection. */
  public <T> Optional<T> maybe(
      Optional<T> item, Supplier<T> blank, BiFunction<T, Archive, T> transfer) {
    return of(item.isPresent())
        ? Optional.of(transfer.apply(reading ? blank.get() : item.orElseThrow(), this))
        : Optional.empty();
  }

  /**
   * A part that the reader may have no use for. It is read only if what it rests on is as it was
   * when it was written, and the result says whether it was.
   *
   * @param basis writes what the part rests on
   */
  public boolean part(Consumer<Archive> basis, Consumer<Archive> transfer) {
    byte[] present = write(basis);
    boolean applies = Arrays.equals(of(present), present);
    byte[] part = of(reading ? new byte[0] : write(transfer));
    if (reading && applies) {
      read(part, transfer);
    }
    return applies;
  }

  /** Passes over a {@link #part} while reading. */
  public void skipPart() {
    of(new byte[0]);
    of(new byte[0]);
  }

  private void reserve(int more) {
    if (bytes.remaining() < more) {
      bytes =
          ByteBuffer.allocate(Math.max(2 * bytes.capacity(), bytes.position() + more))
              .put(bytes.flip());
    }
  }
}
