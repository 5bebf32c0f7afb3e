package io.queuecast.snapshot;

import io.queuecast.numerics.Require;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/**
 * Encodes a tree of plain records, each as its components in order. Those may be records, lists,
 * optionals, arrays, strings, {@code boolean}, {@code int}, {@code long} and {@code double}.
 *
 * <p>The bytes hold no names, so any change to a record is a new format. They do hold a checksum of
 * the components' names and types and of the contents, so that neither a changed record nor damage
 * is ever misread.
 */
public final class RecordCodec<T extends Record> {
  /** How one type is written and read, and its description. */
  private record Codec(
      String layout, BiConsumer<Encoder, Object> write, Function<Decoder, Object> read) {}

  private static final Map<Type, Codec> LEAVES =
      Map.of(
          boolean.class,
          new Codec("boolean", (out, value) -> out.flag((boolean) value), Decoder::flag),
          int.class,
          new Codec("int", (out, value) -> out.integer((int) value), Decoder::small),
          long.class,
          new Codec("long", (out, value) -> out.integer((long) value), Decoder::integer),
          double.class,
          new Codec("double", (out, value) -> out.real((double) value), Decoder::real),
          Long.class,
          new Codec("long", (out, value) -> out.integer((long) value), Decoder::integer),
          String.class,
          new Codec("text", (out, value) -> out.text((String) value), Decoder::text),
          byte[].class,
          new Codec("bytes", (out, value) -> out.bytes((byte[]) value), Decoder::bytes),
          int[].class,
          new Codec("int[]", (out, value) -> writeInts(out, (int[]) value), RecordCodec::readInts),
          long[].class,
          new Codec(
              "long[]", (out, value) -> writeLongs(out, (long[]) value), RecordCodec::readLongs),
          double[].class,
          new Codec(
              "double[]",
              (out, value) -> writeReals(out, (double[]) value),
              in -> in.reals(in.count())));

  private final Class<T> type;
  private final Codec codec;

  public RecordCodec(Class<T> type) {
    this.type = type;
    codec = of(type);
  }

  public Encoder write(Encoder out, T value) {
    Encoder body = new Encoder();
    codec.write.accept(body, value);
    byte[] bytes = body.toBytes();
    return out.integer(checksum(bytes)).bytes(bytes);
  }

  /** Throws an {@link IllegalArgumentException} unless {@link #write} wrote what comes next. */
  public T read(Decoder in) {
    long checksum = in.integer();
    byte[] bytes = in.bytes();
    Require.that(checksum == checksum(bytes), "the saved state is damaged");
    return type.cast(Decoder.whole(bytes, codec.read));
  }

  private long checksum(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(codec.layout.getBytes(StandardCharsets.UTF_8));
    crc.update(bytes);
    return crc.getValue();
  }

  private static Codec of(Type type) {
    if (type instanceof ParameterizedType generic) {
      Codec item = of(generic.getActualTypeArguments()[0]);
      return generic.getRawType() == Optional.class ? ofOptional(item) : ofList(item);
    } else if (type == double[][].class) {
      Codec rows = ofList(of(double[].class));
      return new Codec(
          "double[][]",
          (out, value) -> rows.write.accept(out, Arrays.asList((double[][]) value)),
          in ->
              ((List<?>) rows.read.apply(in))
                  .stream().map(double[].class::cast).toArray(double[][]::new));
    }
    Codec leaf = LEAVES.get(type);
    return leaf == null ? ofRecord((Class<?>) type) : leaf;
  }

  private static Codec ofOptional(Codec item) {
    return new Codec(
        item.layout + "?",
        (out, value) -> {
          out.flag(((Optional<?>) value).isPresent());
          ((Optional<?>) value).ifPresent(present -> item.write.accept(out, present));
        },
        in -> in.optional(() -> item.read.apply(in)));
  }

  private static Codec ofList(Codec item) {
    return new Codec(
        item.layout + "*",
        (out, value) -> {
          out.integer(((List<?>) value).size());
          ((List<?>) value).forEach(each -> item.write.accept(out, each));
        },
        in -> in.list(in.count(), () -> item.read.apply(in)));
  }

  private static Codec ofRecord(Class<?> type) {
    Require.that(type.isRecord(), "a snapshot cannot hold a %s", type.getName());
    RecordComponent[] components = type.getRecordComponents();
    List<Codec> codecs = Stream.of(components).map(each -> of(each.getGenericType())).toList();
    Class<?>[] types = Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new);
    Constructor<?> constructor = reflect(() -> type.getConstructor(types));
    return new Codec(
        IntStream.range(0, components.length)
            .mapToObj(i -> components[i].getName() + ": " + codecs.get(i).layout)
            .collect(Collectors.joining(", ", "{", "}")),
        (out, value) -> {
          for (int i = 0; i < components.length; i++) {
            Method accessor = components[i].getAccessor();
            codecs.get(i).write.accept(out, reflect(() -> accessor.invoke(value)));
          }
        },
        in -> {
          Object[] values = codecs.stream().map(each -> each.read.apply(in)).toArray();
          return reflect(() -> constructor.newInstance(values));
        });
  }

  private interface Reflection<R> {
    R call() throws ReflectiveOperationException;
  }

  private static <R> R reflect(Reflection<R> action) {
    try {
      return action.call();
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("a snapshot must be made of public, plain records", e);
    }
  }

  private static void writeReals(Encoder out, double[] values) {
    out.integer(values.length);
    Arrays.stream(values).forEach(out::real);
  }

  private static void writeInts(Encoder out, int[] values) {
    out.integer(values.length);
    Arrays.stream(values).forEach(out::integer);
  }

  private static int[] readInts(Decoder in) {
    int[] values = new int[in.count()];
    Arrays.setAll(values, i -> in.small());
    return values;
  }

  /** As differences, which keeps a column of times short. */
  private static void writeLongs(Encoder out, long[] values) {
    out.integer(values.length);
    for (int i = 0; i < values.length; i++) {
      out.integer(values[i] - (i == 0 ? 0 : values[i - 1]));
    }
  }

  private static long[] readLongs(Decoder in) {
    long[] values = in.integers(in.count());
    for (int i = 1; i < values.length; i++) {
      values[i] += values[i - 1];
    }
    return values;
  }
}
