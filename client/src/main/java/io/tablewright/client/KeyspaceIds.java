package io.tablewright.client;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;
import net.openhft.hashing.LongHashFunction;

/** The sharding functions. They must give the ids in vectors.json, as the operator's do. */
final class KeyspaceIds {
  private KeyspaceIds() {}

  /** The keyspace id in lower-case hex. An integer's value is its decimal text. */
  static String of(String function, byte[] value) {
    try {
      return HexFormat.of()
          .formatHex(
              switch (function) {
                case "xxhash" ->
                    bigEndian(Long.reverseBytes(LongHashFunction.xx().hashBytes(value)));
                case "hash" -> encrypt(bigEndian(parse(value, true)));
                case "numeric" -> bigEndian(parse(value, false));
                case "binary" -> value;
                case "binary_md5" -> MessageDigest.getInstance("MD5").digest(value);
                default ->
                    throw new RoutingException(
                        "This client lacks the sharding function '%s'. Use a newer one."
                            .formatted(function));
              });
    } catch (NumberFormatException e) {
      throw new RoutingException(
          "The sharding function %s has no shard for a value that is not an integer in its range."
              .formatted(function),
          e);
    } catch (GeneralSecurityException e) {
      throw new RoutingException(
          "This Java runtime lacks the algorithm of the sharding function " + function + ".", e);
    }
  }

  private static long parse(byte[] decimal, boolean signed) {
    String text = new String(decimal, US_ASCII);
    return signed && text.startsWith("-") ? Long.parseLong(text) : Long.parseUnsignedLong(text);
  }

  private static byte[] bigEndian(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
  }

  @SuppressWarnings("InsecureCryptoUsage") // DES only scatters integers here.
  private static byte[] encrypt(byte[] block) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("DES/ECB/NoPadding");
    cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[8], "DES"));
    return cipher.doFinal(block);
  }
}
