package io.tablewright.migration.columns;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.JsonTypes;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.ComparedValue;
import java.util.Collections;

/**
 * Describes how the values of a source column are converted for a target column, and whether data
 * can be lost on the way.
 */
public record ColumnConversion(Column from, Column to, Kind kind) {
  /** One binary operand makes MySQL compare the other's bytes too, and each cast copies a value. */
  private static final String SAME_BYTES = "CAST(%1$s AS BINARY) = %2$s";

  /** What the conversion does to a value. */
  public enum Kind {
    /** The value is stored unchanged, or the statement fails. */
    EXACT,
    /** The characters stay the same, and are encoded as utf8mb4. */
    RECODED,
    /** The value may change, so verification must let MySQL convert the source's value first. */
    CONVERTED
  }

  public static ColumnConversion of(Column from, Column to, boolean strict) {
    ColumnType old = from.type();
    ColumnType next = to.type();
    boolean fits = TypeCapacity.holdsAll(next, old);
    boolean sameFamily = old.family() == next.family();
    Kind kind = Kind.CONVERTED;
    if ((from.nullable() && !to.nullable() && !strict)
        || (to.isAutoIncrement() && !from.isAutoIncrement() && from.nullable())) {
      return new ColumnConversion(from, to, kind);
    }
    if (old.canonical().equals(next.canonical())) {
      kind = Kind.EXACT;
    } else if (sameFamily
        && (old.family() == TypeFamily.INTEGER || old.family() == TypeFamily.DECIMAL)) {
      kind = old.scale() == next.scale() && (fits || strict) ? Kind.EXACT : kind;
    } else if (sameFamily && old.family() == TypeFamily.ENUM) {
      kind =
          old.collation().equals(next.collation())
                  && Collections.indexOfSubList(next.labels(), old.labels()) == 0
              ? Kind.EXACT
              : kind;
    } else if (sameFamily && old.family().isString() && fits && !isPadded(next, old)) {
      boolean recoded =
          next.charset().equals("utf8mb4")
              && (old.charset().equals("latin1") || old.charset().startsWith("utf8"));
      kind = old.charset().equals(next.charset()) ? Kind.EXACT : recoded ? Kind.RECODED : kind;
    }
    return new ColumnConversion(from, to, kind);
  }

  /**
   * Whether the new type changes a value's padding: BINARY appends zero bytes, and CHAR drops
   * trailing spaces.
   */
  private static boolean isPadded(ColumnType next, ColumnType old) {
    return next.name().equals("binary")
        || next.name().equals("vector")
        || (next.name().equals("char") && !old.name().equals("char"));
  }

  /**
   * Whether a literal matches the same rows in both columns, so that one key condition serves both
   * tables.
   */
  public boolean keepsIdentity() {
    return kind == Kind.EXACT && from.type().collation().equals(to.type().collation());
  }

  /** The expression to select so that INSERT stores the value that ALTER TABLE would. */
  public String expression() {
    String column = from.sql();
    if (to.isAutoIncrement() && !from.isAutoIncrement()) {
      column = "IFNULL(" + column + ", 0)";
    }
    return ConversionExpressions.expression(column, from.type(), to.type());
  }

  /**
   * The source's value as verification compares it. Not used for tables that need a staging table.
   */
  public ComparedValue sourceValue() {
    return value(
        kind == Kind.RECODED ? "CONVERT(" + from.sql() + " USING utf8mb4)" : from.sql(),
        from.type());
  }

  public ComparedValue targetValue() {
    return value(to.sql(), to.type());
  }

  /**
   * SQL that is true only if a row of {@code target} holds the same value as a row of {@code
   * source}. A function gives NULL for a result beyond max_allowed_packet, so only the columns
   * themselves are compared with {@code <=>}.
   */
  public String equality(TableName source, TableName target) {
    String left = source.sql() + "." + from.sql();
    String right = target.sql() + "." + to.sql();
    String equal =
        switch (to.family()) {
          case INTEGER, DECIMAL, YEAR, DATE, DATETIME, TIME, TIMESTAMP -> "%1$s <=> %2$s";
          // A POINT holds a double's exact bytes, and so tells 0 from -0.
          case FLOAT -> "POINT(%1$s, 0) = POINT(%2$s, 0)";
          case BIT, SET -> "CAST(%1$s AS UNSIGNED) = CAST(%2$s AS UNSIGNED)";
          case ENUM -> "CAST(%1$s AS UNSIGNED) = CAST(%2$s AS UNSIGNED) AND " + SAME_BYTES;
          case TEXT ->
              kind == Kind.RECODED
                  ? "CAST(CONVERT(%1$s USING utf8mb4) AS BINARY) = %2$s"
                  : SAME_BYTES;
          case BINARY, GEOMETRY ->
              to.type().name().matches(".*(binary|blob)")
                  ? "%1$s = %2$s"
                  : "CAST(%1$s AS BINARY) = CAST(%2$s AS BINARY)";
          case JSON -> JsonTypes.sameDocument("%1$s", "%2$s");
        };
    return (from.nullable() ? "(" + equal + " OR (%1$s <=> NULL AND %2$s <=> NULL))" : equal)
        .formatted(left, right);
  }

  private ComparedValue value(String sql, ColumnType type) {
    return ComparedValue.of(
        to.name(),
        sql,
        type,
        from.nullable() || to.nullable(),
        from.type().isLong() || to.type().isLong());
  }

  /** Whether the source column can hold a value that the target column cannot. */
  public boolean narrows() {
    return !TypeCapacity.holdsAll(to.type(), from.type()) || (from.nullable() && !to.nullable());
  }

  /** Whether the target column can hold a value that the source column cannot. */
  public boolean widens() {
    return new ColumnConversion(to, from, kind).narrows();
  }

  /** Whether MySQL may silently round or truncate a value instead of failing. */
  public boolean mayRoundOrCut(boolean strict) {
    return narrows() && (!strict || TypeCapacity.rounds(to.type(), from.type()));
  }

  @Override
  public String toString() {
    return identity();
  }

  /** Shown in plans and part of their hashes, so the text must stay as it is. */
  public String identity() {
    return "%s: %s to %s".formatted(to.name(), describe(from, to), describe(to, from));
  }

  private static String describe(Column column, Column other) {
    return column.type().declared()
        + (column.type().charset().equals(other.type().charset())
                ? ""
                : " " + column.type().charset())
            .stripTrailing()
        + (column.nullable() == other.nullable() ? "" : column.nullable() ? " NULL" : " NOT NULL");
  }
}
