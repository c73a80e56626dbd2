package io.tablewright.transfer.rows;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.JsonTypes;
import io.tablewright.schema.model.TypeFamily;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An expression that verification hashes for every row: a column's value, or a rule that the row
 * must satisfy.
 *
 * @param column the column's name in the target
 * @param bytes SQL arguments for {@link #sha256}, whose bytes are equal on both sides exactly if
 *     the values are equal
 * @param violation for a rule, makes the failure from the key of a row that breaks it; null for a
 *     value
 */
public record ComparedValue(
    String column, String bytes, @Nullable Function<String, Problem> violation) {
  /**
   * Encodes a column's value so that different rows cannot concatenate to the same bytes: a value
   * that may contain the separator (a comma) is preceded by its length, and NULL gives a text that
   * no value does. Backups store hashes of these bytes, so the encoding must stay as it is.
   *
   * @param digest whether to hash the value separately, because it may be too long to concatenate
   */
  public static ComparedValue of(
      String column, String sql, ColumnType type, boolean nullable, boolean digest) {
    return encoded(column, sql, "CAST(" + sql + " AS BINARY)", type, nullable, digest);
  }

  private static ComparedValue encoded(
      String column, String sql, String bytes, ColumnType type, boolean nullable, boolean digest) {
    // The pieces stay separate arguments, because a nested CONCAT would allocate a buffer
    // for every row.

    List<String> pieces =
        switch (type.family()) {
          case INTEGER, DECIMAL, YEAR ->
              List.of(type.declared().contains("zerofill") ? sql + " + 0" : sql);
          case DATE, DATETIME, TIME -> List.of(sql);
          // MySQL versions format a double differently, but a POINT holds its exact bytes.
          case FLOAT -> List.of("HEX(POINT(" + sql + ", 0))");
          case BIT, SET -> List.of("CAST(" + sql + " AS UNSIGNED)");
          case TIMESTAMP -> List.of("UNIX_TIMESTAMP(" + sql + ")");
          case ENUM -> List.of("CAST(" + sql + " AS UNSIGNED)", "LENGTH(" + sql + ")", bytes);
          case TEXT, BINARY, GEOMETRY ->
              digest ? List.of("SHA2(" + sql + ", 256)") : List.of("LENGTH(" + sql + ")", bytes);
          case JSON -> jsonPieces(sql, JsonTypes.of(sql));
        };
    return joined(column, pieces, nullable);
  }

  /** A JSON column, with {@code types} as the SQL that lists the types of its document's values. */
  public static ComparedValue ofJson(Column column, String types) {
    return joined(column.name(), jsonPieces(column.sql(), types), column.nullable());
  }

  private static List<String> jsonPieces(String sql, String types) {
    return List.of(
        "SHA2(" + sql + ", 256)", "IF(%s IS NULL, NULL, SHA2(%s, 256))".formatted(sql, types));
  }

  private static ComparedValue joined(String column, List<String> pieces, boolean nullable) {
    String first = nullable ? "IFNULL(CONCAT(" + pieces.get(0) + "), 'N')" : pieces.get(0);
    return new ComparedValue(
        column,
        Stream.concat(Stream.of(first), pieces.stream().skip(1)).collect(joining(", ")),
        null);
  }

  /**
   * Like {@link #of(String, String, ColumnType, boolean, boolean)}, and a sixth faster to hash: the
   * binary separator makes CONCAT_WS take a column's bytes without a cast.
   */
  public static ComparedValue of(Column column) {
    // CONCAT_WS refuses a VECTOR.
    String bytes =
        column.family() == TypeFamily.BINARY
            ? "CAST(" + column.sql() + " AS BINARY)"
            : column.sql();
    return encoded(
        column.name(),
        column.sql(),
        bytes,
        column.type(),
        column.nullable(),
        column.type().isLong());
  }

  /**
   * A rule for the target's rows. {@code broken} is the SQL condition for a row that breaks it. The
   * source is given a constant 0 to compare with.
   */
  public static ComparedValue rule(
      String column, String broken, Function<String, Problem> violation) {
    return new ComparedValue(column, "IF(" + broken + ", 1, 0)", violation);
  }

  /**
   * SQL for the SHA-256 of some values' {@link #bytes}. The separator is cast to binary, or MySQL
   * would convert them to one character set.
   */
  public static String sha256(String pieces) {
    return "SHA2(CONCAT_WS(CAST(',' AS BINARY), " + pieces + "), 256)";
  }

  /** Returns the source's counterpart of this rule, which always reads as satisfied. */
  public ComparedValue satisfied() {
    return new ComparedValue(column, "0", violation);
  }
}
