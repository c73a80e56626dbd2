package io.tablewright.sharding;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.tablewright.common.Digests;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Locale;
import java.util.Optional;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;
import net.openhft.hashing.LongHashFunction;
import org.jspecify.annotations.Nullable;

/**
 * Maps the value of a row's sharding column to its keyspace id, as the Vitess vindex of the same
 * name does.
 */
public enum ShardingFunction {
  HASH,
  XXHASH,
  NUMERIC,
  BINARY,
  BINARY_MD5;

  /** One cipher for each thread, because {@link Cipher} is not thread-safe. */
  private static final ThreadLocal<Cipher> DES = ThreadLocal.withInitial(ShardingFunction::des);

  /** The function that a manifest calls by this name. */
  public static ShardingFunction named(String name) {
    return valueOf(name.toUpperCase(Locale.ROOT));
  }

  /** Part of plan hashes, the ledger and routing.json, so the text must stay as it is. */
  public String identity() {
    return switch (this) {
      case HASH -> "hash";
      case XXHASH -> "xxhash";
      case NUMERIC -> "numeric";
      case BINARY -> "binary";
      case BINARY_MD5 -> "binary_md5";
    };
  }

  public boolean needsInteger() {
    return this == HASH || this == NUMERIC;
  }

  /**
   * The keyspace id. Empty if the function cannot map the value, as HASH cannot map NULL.
   *
   * @param value the value's bytes, with integers as decimal text, or null for NULL
   */
  public Optional<byte[]> keyspaceId(byte @Nullable [] value) {
    byte[] bytes = value == null ? new byte[0] : value;
    return switch (this) {
      case HASH -> bigEndian(bytes, true).map(ShardingFunction::encrypt);
      case NUMERIC -> bigEndian(bytes, false);
      case XXHASH ->
          Optional.of(toBytes(Long.reverseBytes(LongHashFunction.xx().hashBytes(bytes))));
      case BINARY -> Optional.of(bytes);
      case BINARY_MD5 -> Optional.of(Digests.hash("MD5", bytes));
    };
  }

  private static Optional<byte[]> bigEndian(byte[] decimal, boolean signed) {
    String text = new String(decimal, US_ASCII);
    try {
      boolean negative = signed && text.startsWith("-");
      return Optional.of(toBytes(negative ? Long.parseLong(text) : Long.parseUnsignedLong(text)));
    } catch (NumberFormatException _notAnInteger) {
      return Optional.empty();
    }
  }

  private static byte[] toBytes(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
  }

  private static byte[] encrypt(byte[] block) {
    try {
      return DES.get().doFinal(block);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  @SuppressWarnings("InsecureCryptoUsage") // DES only scatters integers here.
  private static Cipher des() {
    try {
      Cipher cipher = Cipher.getInstance("DES/ECB/NoPadding");
      cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[8], "DES"));
      return cipher;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("This Java runtime lacks DES", e);
    }
  }

  @Override
  public String toString() {
    return identity();
  }
}
