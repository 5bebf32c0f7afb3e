package io.queuecast.snapshot;

import java.util.List;

/**
 * The stored form of a {@link ForecasterSnapshot}: its version, and then its contents.
 *
 * <p>Once a version is released, a change to any record needs the next. The released one then gets
 * a reader of its own that builds the present records, as {@link ForecasterVersion1} does.
 */
public final class ForecasterFormat {
  private static final int VERSION = 2;
  private static final RecordCodec<ForecasterSnapshot> CODEC =
      new RecordCodec<>(ForecasterSnapshot.class);

  /**
   * What version 1 left to the configuration, without which its window cannot be read.
   *
   * @param fingerprint of the configuration that the rest is from
   * @param streamsOnLinks by link, how many streams can reach it
   * @param hasPhase by stream, whether its copies are Markovian sources
   * @param copies of all the declared streams together
   */
  @SuppressWarnings("ArrayRecordComponent") // A snapshot is written or read, never compared.
  public record Dimensions(
      byte[] fingerprint,
      long stepNanos,
      long windowNanos,
      List<Integer> streamsOnLinks,
      List<Boolean> hasPhase,
      int copies) {}

  private ForecasterFormat() {}

  public static byte[] write(ForecasterSnapshot snapshot) {
    return CODEC.write(new Encoder().integer(VERSION), snapshot).toBytes();
  }

  /**
   * Reads any version up to the present one.
   *
   * @throws IllegalArgumentException if the bytes are damaged, or from a later release
   */
  public static ForecasterSnapshot read(byte[] saved, Dimensions dimensions) {
    return Decoder.whole(
        saved,
        in ->
            in.version("the forecaster's state", VERSION) == 1
                ? new ForecasterVersion1(in, dimensions).forecaster()
                : CODEC.read(in));
  }
}
