package io.tablewright.move.copy;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Keeps large values out of a query's result, and reads them one row at a time. The driver needs
 * several times a row's size to receive it, before any code here could count it.
 *
 * <ol>
 *   <li>The query selects {@link #isLarge}, and each value through {@link #unlessLarge}.
 *   <li>For each large row, {@link #hold} copies the values into the session's user variables, so
 *       that they cannot change while they are read.
 *   <li>The caller reserves their size in {@link RowMemory}, and reads them in slices.
 * </ol>
 */
final class LargeValues {
  private static final int LARGE_ROW_BYTES = 512 << 10;
  private static final int SLICE_BYTES = 4 << 20;
  private static final int MAX_CHARACTER_BYTES = 4;

  /** What the driver and the statements need for one slice, in bytes for each of its bytes. */
  private static final int SLICE_OVERHEAD = 5;

  /** The columns that can make a row large: MEDIUM and LONG types, JSON and geometries. */
  private final List<Column> columns;

  LargeValues(List<Column> selected) {
    columns =
        selected.stream()
            .filter(
                column ->
                    column.family() == TypeFamily.JSON
                        || column.family() == TypeFamily.GEOMETRY
                        || column.type().bytes() > LARGE_ROW_BYTES)
            .toList();
  }

  boolean arePossible() {
    return !columns.isEmpty();
  }

  /** The SQL condition for a large row. */
  String isLarge() {
    return columns.isEmpty()
        ? "FALSE"
        : columns.stream()
            .map(
                column ->
                    "IFNULL(%s(%s), 0)"
                        .formatted(
                            column.family() == TypeFamily.JSON ? "JSON_STORAGE_SIZE" : "LENGTH",
                            column.sql()))
            .collect(joining(" + ", "(", " > " + LARGE_ROW_BYTES + ")"));
  }

  /** The expression for a column, which is NULL if the value must be read through {@link #hold}. */
  String unlessLarge(Column column, String expression) {
    return columns.contains(column)
        ? "IF(%s, NULL, %s)".formatted(isLarge(), expression)
        : expression;
  }

  /** Returns nothing if the row has been deleted. */
  Optional<Held> hold(Session session, TransferSide side, RowSelection selected) {
    // A user variable takes a JSON document as text.
    session.execute(
        "SET @tw_found = 0; %s LIMIT 1 INTO @tw_found, %s"
            .formatted(
                side.select("1, " + Sql.list(columns, Column::sql), selected),
                Sql.list(columns, LargeValues::variable)));
    return session.first(
        "SELECT @@max_allowed_packet, %s FROM DUAL WHERE @tw_found"
            .formatted(
                Sql.list(columns, column -> "IFNULL(LENGTH(%s), -1)".formatted(variable(column)))),
        row -> {
          Map<Column, Long> lengths = new LinkedHashMap<>();
          columns.forEach(column -> lengths.put(column, row.number(lengths.size() + 1)));
          return new Held(session, row.number(0), lengths);
        });
  }

  private static String variable(Column column) {
    return "@tw_large_" + column.position();
  }

  /**
   * One row's values in a session's variables. Closing frees them on the server.
   *
   * @param lengths each value's length in bytes, or -1 for NULL
   */
  record Held(Session session, long maxPacket, Map<Column, Long> lengths) implements AutoCloseable {
    /** The heap that reading the values and sending them on takes. */
    long heapBytes() {
      long bytes = bytes(_column -> true);
      return bytes + SLICE_OVERHEAD * Math.min(2 * bytes, SLICE_BYTES);
    }

    long bytes(Predicate<Column> counted) {
      return lengths.entrySet().stream()
          .filter(entry -> counted.test(entry.getKey()))
          .mapToLong(entry -> Math.max(0, entry.getValue()))
          .sum();
    }

    boolean has(Column column) {
      return lengths.containsKey(column);
    }

    byte @Nullable [] read(Column column) {
      long length = requireNonNull(lengths.get(column));
      if (length < 0) {
        return null;
      }
      // Text is cut faster as bytes, but a cast gives NULL beyond max_allowed_packet.
      boolean asBytes = length <= maxPacket;
      if (asBytes) {
        session.execute("SET %1$s = CAST(%1$s AS BINARY)".formatted(variable(column)));
      }
      int step = asBytes ? SLICE_BYTES : SLICE_BYTES / MAX_CHARACTER_BYTES;
      ByteBuffer value = ByteBuffer.allocate(Math.toIntExact(length));
      for (long from = 1; from <= length && value.hasRemaining(); from += step) {
        session.query(
            "SELECT SUBSTRING(%s, %d, %d)".formatted(variable(column), from, step),
            row -> value.put(requireNonNull(row.bytes(0))));
      }
      if (value.hasRemaining()) {
        throw new IllegalStateException("MySQL returned only part of a value of column " + column);
      }
      return value.array();
    }

    @Override
    public void close() {
      session.execute(
          "SET " + Sql.list(List.copyOf(lengths.keySet()), column -> variable(column) + " = NULL"));
    }
  }
}
