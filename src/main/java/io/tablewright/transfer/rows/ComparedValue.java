package io.tablewright.transfer.rows;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.JsonTypes;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One thing that verification compares in every row.
 *
 * @param column the column's name in the target
 * @param bytes arguments of CONCAT_WS, whose bytes are the same on both sides exactly if the value
 *     is
 * @param violation for a rule rather than a value, the failure of a row that breaks it
 */
public record ComparedValue(
    String column, String bytes, @Nullable Function<String, Problem> violation) {
  /**
   * A column's value. It holds no comma unless its length comes first, and NULL gives a text that
   * nothing else does.
   *
   * @param digest whether to hash it by itself, since it may be too long to join with others
   */
  public static ComparedValue of(
      String column, String sql, ColumnType type, boolean nullable, boolean digest) {
    // Side by side and not in a CONCAT of their own, which would cost a buffer for every row.
    String bytes = "CAST(" + sql + " AS BINARY)";
    List<String> pieces =
        switch (type.family()) {
          case INTEGER, DECIMAL, YEAR ->
              List.of(type.declared().contains("zerofill") ? sql + " + 0" : sql);
          case DATE, DATETIME, TIME -> List.of(sql);
          // Versions print a double differently, but a point holds its very bytes.
          case FLOAT -> List.of("HEX(POINT(" + sql + ", 0))");
          case BIT, SET -> List.of("CAST(" + sql + " AS UNSIGNED)");
          case TIMESTAMP -> List.of("UNIX_TIMESTAMP(" + sql + ")");
          case ENUM -> List.of("CAST(" + sql + " AS UNSIGNED)", "LENGTH(" + sql + ")", bytes);
          case TEXT, BINARY, GEOMETRY ->
              digest ? List.of("SHA2(" + sql + ", 256)") : List.of("LENGTH(" + sql + ")", bytes);
          case JSON ->
              List.of(
                  "SHA2(" + sql + ", 256)",
                  "IF(%s IS NULL, NULL, SHA2(%s, 256))".formatted(sql, JsonTypes.of(sql)));
        };
    String first = nullable ? "IFNULL(CONCAT(" + pieces.get(0) + "), 'N')" : pieces.get(0);
    return new ComparedValue(
        column,
        Stream.concat(Stream.of(first), pieces.stream().skip(1)).collect(joining(", ")),
        null);
  }

  public static ComparedValue of(Column column) {
    return of(
        column.name(), column.sql(), column.type(), column.nullable(), column.type().isLong());
  }

  /** A rule that no row of the target may break. The source's side is {@link #kept}. */
  public static ComparedValue rule(
      String column, String broken, Function<String, Problem> violation) {
    return new ComparedValue(column, "IF(" + broken + ", 1, 0)", violation);
  }

  public ComparedValue kept() {
    return new ComparedValue(column, "0", violation);
  }
}
