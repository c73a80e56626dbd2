package io.tablewright.common;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Computes short, stable digests. Digests are stored and approved, so each caller spells out the
 * text that goes into a digest and never takes it from a {@code toString()}.
 */
public final class Digests {
  private Digests() {}

  /** Twelve hex digits that depend on every part and on the boundaries between them. */
  public static String of(List<String> parts) {
    String framed = parts.stream().map(part -> part.length() + ":" + part).collect(joining());
    return HexFormat.of().formatHex(hash("SHA-256", framed.getBytes(UTF_8)), 0, 6);
  }

  /** A list as a part of a digest: {@code [a, b]}. */
  public static String listText(Collection<String> items) {
    return "[" + String.join(", ", items) + "]";
  }

  /** A map as a part of a digest, in the order of its keys: {@code {a=1, b=2}}. */
  public static <V> String mapText(Map<String, V> map, Function<V, String> valueText) {
    return new TreeMap<>(map)
        .entrySet().stream()
            .map(entry -> entry.getKey() + "=" + valueText.apply(entry.getValue()))
            .collect(joining(", ", "{", "}"));
  }

  public static byte[] hash(String algorithm, byte[] content) {
    return named(algorithm).digest(content);
  }

  public static String sha256Hex(byte[] content) {
    return HexFormat.of().formatHex(hash("SHA-256", content));
  }

  public static MessageDigest named(String algorithm) {
    try {
      return MessageDigest.getInstance(algorithm);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("This Java runtime lacks " + algorithm, e);
    }
  }
}
