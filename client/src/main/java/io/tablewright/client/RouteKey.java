package io.tablewright.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Says which rows a transaction uses: their table, and their values in the tenant column and the
 * sharding column. Give all that you know, since a later move may route by any of them.
 *
 * <pre>{@code
 * RouteKey.of("shop_id", 7).and("customer_id", 1234).inTable("orders")
 * }</pre>
 */
public final class RouteKey {
  private final @Nullable String table;

  /** The bytes of each value, by the column's name in lower case. NULL has no bytes. */
  private final Map<String, byte[]> values;

  private RouteKey(@Nullable String table, Map<String, byte[]> values) {
    this.table = table;
    this.values = values;
  }

  /**
   * The rows that have this value in a tenant column or a sharding column.
   *
   * @param value an integer, a {@code String}, a {@code byte[]}, or null. A string is taken as
   *     UTF-8, so give the stored bytes for a column of another character set
   */
  public static RouteKey of(String column, @Nullable Object value) {
    return new RouteKey(null, Map.of()).and(column, value);
  }

  /** The rows of a table that is not sharded, and belongs to no tenant. */
  public static RouteKey ofTable(String table) {
    return new RouteKey(table, Map.of());
  }

  /** This key with the value of a further column. */
  public RouteKey and(String column, @Nullable Object value) {
    Map<String, byte[]> more = new HashMap<>(values);
    more.put(column.toLowerCase(Locale.ROOT), bytesOf(column, value));
    return new RouteKey(table, more);
  }

  /** This key for one table, under the name by which the application knows it. */
  public RouteKey inTable(String name) {
    return new RouteKey(name, values);
  }

  private static byte[] bytesOf(String column, @Nullable Object value) {
    if (value == null) {
      return new byte[0];
    }
    if (value instanceof byte[] bytes) {
      return bytes.clone();
    }
    if (value instanceof String
        || value instanceof Long
        || value instanceof Integer
        || value instanceof Short
        || value instanceof Byte
        || value instanceof BigInteger) {
      return value.toString().getBytes(UTF_8);
    }
    throw new IllegalArgumentException(
        "The value of %s is a %s. Give an integer, a String or a byte[], as the column stores it."
            .formatted(column, value.getClass().getName()));
  }

  Optional<String> table() {
    return Optional.ofNullable(table);
  }

  Optional<byte[]> value(String column) {
    return Optional.ofNullable(values.get(column.toLowerCase(Locale.ROOT)));
  }

  /** Whether the column has a tenant's value, which a manifest spells as text or as 0xCAFE. */
  boolean hasTenant(String column, String spelled) {
    return value(column)
        .filter(
            bytes ->
                Arrays.equals(bytes, spelled.getBytes(UTF_8))
                    || (spelled.startsWith("0x")
                        && spelled.substring(2).equalsIgnoreCase(HexFormat.of().formatHex(bytes))))
        .isPresent();
  }
}
