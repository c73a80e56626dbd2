package io.tablewright.move.copy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.airlift.compress.MalformedInputException;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Applies the manifest's {@code compare} rules to one table. In a row that the move did not write,
 * ignored columns may differ and Snappy columns are compared after decompression. In a row that the
 * move wrote, both must be equal byte for byte.
 */
public final class ComparisonOverrides {
  private static final int MAX_DECOMPRESSED_BYTES = 32 << 20;

  private final List<Column> ignored;
  private final List<Column> snappy;

  public ComparisonOverrides(Table table, MoveSelection.ComparisonRules rules) {
    ignored = columns(table, rules.ignored());
    snappy = columns(table, rules.snappy());
  }

  private static List<Column> columns(Table table, List<String> names) {
    return names.stream()
        .map(
            name ->
                table
                    .column(name)
                    .filter(column -> !table.requireKey().columns().contains(column))
                    .orElseThrow(
                        () ->
                            Problem.failure(
                                    Reason.UnsupportedTable,
                                    "compare names column %s, which table %s lacks or has in its key."
                                        .formatted(name, table.name().table()))
                                .withRemedy("Correct compare.")))
        .toList();
  }

  /** The side without the ignored and Snappy columns, which {@link #compare} checks instead. */
  public TransferSide withoutOverriddenColumns(TransferSide side) {
    Set<String> overridden =
        Stream.concat(ignored.stream(), snappy.stream()).map(Column::name).collect(toSet());
    return side.comparing(
        side.values().stream().filter(value -> !overridden.contains(value.column())).toList());
  }

  /**
   * Compares the ignored and Snappy columns of the rows that both sides have, and returns each
   * difference by key.
   *
   * @param written the SQL condition for the target's rows that the move wrote
   */
  public Map<Key, String> compare(
      TransferSide source,
      List<Session> sources,
      TransferSide target,
      List<Session> targets,
      String written,
      RowSelection rows) {
    List<Column> columns = Stream.concat(snappy.stream(), ignored.stream()).toList();
    if (columns.isEmpty()) {
      return Map.of();
    }
    Map<Key, RowDigests> expected = new HashMap<>();
    sources.forEach(session -> read(session, source, "FALSE", rows, expected::put));
    Map<Key, String> differing = new HashMap<>();
    targets.forEach(
        session ->
            read(
                session,
                target,
                written,
                rows,
                (key, targetRow) -> {
                  RowDigests sourceRow = expected.get(key);
                  List<Column> differingColumns =
                      IntStream.range(
                              0,
                              sourceRow == null
                                  ? 0
                                  : targetRow.written() ? columns.size() : snappy.size())
                          .filter(
                              i ->
                                  !requireNonNull(sourceRow)
                                      .digest(i, targetRow.written())
                                      .equals(targetRow.digest(i, targetRow.written())))
                          .mapToObj(columns::get)
                          .toList();
                  if (!differingColumns.isEmpty()) {
                    differing.put(
                        key, "differs in column " + Sql.list(differingColumns, Column::name));
                  }
                }));
    return differing;
  }

  /** The digests of one row's columns as stored, and of its Snappy columns after decompression. */
  private record RowDigests(boolean written, List<String> stored, List<String> decompressed) {
    String digest(int column, boolean exactly) {
      return (exactly ? stored : decompressed).get(column);
    }
  }

  private void read(
      Session session,
      TransferSide side,
      String written,
      RowSelection rows,
      BiConsumer<Key, RowDigests> consumer) {
    String columns =
        Stream.concat(
                snappy.stream().map(Column::sql),
                ignored.stream()
                    .map(
                        column ->
                            "SHA2(CONCAT_WS(_binary ',', "
                                + ComparedValue.of(column).bytes()
                                + "), 256)"))
            .collect(joining(", "));
    session.stream(
        side.select(side.key().selectExpression() + ", " + written + ", " + columns, rows),
        row ->
            consumer.accept(
                side.key().parse(row.text(0)),
                new RowDigests(
                    row.flag(1),
                    IntStream.range(0, snappy.size() + ignored.size())
                        .mapToObj(i -> digest(row.bytes(2 + i)))
                        .toList(),
                    IntStream.range(0, snappy.size())
                        .mapToObj(i -> digest(decompress(row.bytes(2 + i))))
                        .toList())));
  }

  /**
   * Returns the value unchanged if it is not valid Snappy, or too large to decompress in memory.
   */
  private static byte @Nullable [] decompress(byte @Nullable [] stored) {
    try {
      int length =
          stored == null || stored.length == 0
              ? -1
              : SnappyDecompressor.getUncompressedLength(stored, 0);
      if (stored == null || length < 0 || length > MAX_DECOMPRESSED_BYTES) {
        return stored;
      }
      byte[] content = new byte[length];
      new SnappyDecompressor().decompress(stored, 0, stored.length, content, 0, length);
      return content;
    } catch (MalformedInputException | IllegalArgumentException _notSnappy) {
      return stored;
    }
  }

  private static String digest(byte @Nullable [] bytes) {
    return bytes == null ? "" : new String(Digests.hash("SHA-256", bytes), ISO_8859_1);
  }
}
