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
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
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

  /** Snappy adds at most a sixth, so a longer value holds too much to be decompressed. */
  private static final int MAX_COMPRESSED_BYTES = 38 << 20;

  private static final int MAX_UNRESERVED_BYTES = 1 << 20;

  private final List<Column> ignored;
  private final List<Column> snappy;
  private final LargeValues largeValues;
  private final String tableName;

  public ComparisonOverrides(Table table, MoveSelection.ComparisonRules rules) {
    ignored = columns(table, rules.ignored());
    snappy = columns(table, rules.snappy());
    largeValues = new LargeValues(snappy);
    tableName = table.name().table();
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
                snappy.stream().map(column -> largeValues.unlessLarge(column, column.sql())),
                ignored.stream()
                    .map(column -> ComparedValue.sha256(ComparedValue.of(column).bytes())))
            .collect(joining(", "));
    Map<Key, RowDigests> large = new LinkedHashMap<>();
    session.stream(
        side.select(
            "%s, %s, %s, %s"
                .formatted(side.key().selectExpression(), written, largeValues.isLarge(), columns),
            rows),
        row -> {
          Key key = side.key().parse(row.text(0));
          RowDigests digests = new RowDigests(row.flag(1), new ArrayList<>(), new ArrayList<>());
          for (int i = 0; i < snappy.size() + ignored.size(); i++) {
            byte[] value = row.bytes(3 + i);
            digests.stored().add(digest(value));
            if (i < snappy.size()) {
              int length = decompressedLength(value);
              digests
                  .decompressed()
                  .add(
                      length <= MAX_UNRESERVED_BYTES
                          ? digestOfContent(value)
                          : RowMemory.reserving(
                              length, describe(side, key), () -> digestOfContent(value)));
            }
          }
          if (row.flag(2)) {
            large.put(key, digests);
          } else {
            consumer.accept(key, digests);
          }
        });
    large.forEach(
        (key, digests) ->
            largeValues
                .hold(session, side, RowSelection.of(List.of(key)))
                .ifPresent(
                    held -> {
                      try (held) {
                        consumer.accept(
                            key,
                            RowMemory.reserving(
                                heapBytes(held),
                                describe(side, key),
                                () -> complete(digests, held)));
                      }
                    }));
  }

  private static long heapBytes(LargeValues.Held held) {
    boolean decompresses =
        held.lengths().values().stream()
            .anyMatch(length -> length > 0 && length <= MAX_COMPRESSED_BYTES);
    return held.heapBytes() + (decompresses ? MAX_DECOMPRESSED_BYTES : 0);
  }

  /** Fills in the digests of the values that the query left out. */
  private RowDigests complete(RowDigests digests, LargeValues.Held held) {
    for (int i = 0; i < snappy.size(); i++) {
      if (held.has(snappy.get(i))) {
        byte[] value = held.read(snappy.get(i));
        digests.stored().set(i, digest(value));
        digests.decompressed().set(i, digestOfContent(value));
      }
    }
    return digests;
  }

  private String describe(TransferSide side, Key key) {
    return "row " + side.key().show(key) + " of " + tableName;
  }

  /** Returns -1 if the value is not valid Snappy, or too large to decompress in memory. */
  private static int decompressedLength(byte @Nullable [] stored) {
    try {
      int length =
          stored == null || stored.length == 0 || stored.length > MAX_COMPRESSED_BYTES
              ? -1
              : SnappyDecompressor.getUncompressedLength(stored, 0);
      return length > MAX_DECOMPRESSED_BYTES ? -1 : length;
    } catch (MalformedInputException | IllegalArgumentException _notSnappy) {
      return -1;
    }
  }

  /** The digest after decompression, or of the value itself if it cannot be decompressed. */
  private static String digestOfContent(byte @Nullable [] stored) {
    int length = decompressedLength(stored);
    if (stored == null || length < 0) {
      return digest(stored);
    }
    try {
      byte[] content = new byte[length];
      new SnappyDecompressor().decompress(stored, 0, stored.length, content, 0, length);
      return digest(content);
    } catch (MalformedInputException | IllegalArgumentException _notSnappy) {
      return digest(stored);
    }
  }

  private static String digest(byte @Nullable [] bytes) {
    return bytes == null ? "" : new String(Digests.hash("SHA-256", bytes), ISO_8859_1);
  }
}
