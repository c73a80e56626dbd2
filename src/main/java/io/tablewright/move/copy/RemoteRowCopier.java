package io.tablewright.move.copy;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.RowPlacement;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSessions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a selection of rows from the sources, and writes each row to the targets that own it. An
 * instance serves one sync.
 */
final class RemoteRowCopier {

  private static final int PATHS_PER_QUERY = 200;

  /** The copies of a JSON document's text that exist while it is rebuilt as an SQL expression. */
  private static final int REBUILD_COPIES = 12;

  // The columns of the query that come before the table's own.
  private static final int KEY = 0;
  private static final int SHARDING_VALUE = 1;
  private static final int CHANGES_TYPES = 2;
  private static final int IS_LARGE = 3;
  private static final int DIGEST = 4;
  private static final int FIRST_COLUMN = 5;

  private final RemoteTransfer table;
  private final RowPlacement placement;
  private final List<ColumnEncoding> encodings;
  private final Map<Integer, JsonColumn> json;
  private final List<RowWriter> writers;
  private final LargeValues largeValues;
  private final long maxPacket;
  private long count;

  @SuppressWarnings("ArrayRecordComponent") // It is never compared, and a copy would cost.
  private record SourceRow(
      String key,
      byte @Nullable [] shardingValue,
      boolean changesTypes,
      boolean isLarge,
      byte[][] values) {}

  RemoteRowCopier(RemoteTransfer table, TransferSessions sessions, String suffix) {
    this.table = table;
    placement = table.placement();
    encodings = table.encodings();
    json = table.jsonColumns();
    largeValues = new LargeValues(encodings.stream().map(ColumnEncoding::column).toList());
    List<OwnedDatabase> targets = table.targets();
    writers =
        targets.stream()
            .map(
                target ->
                    new RowWriter(
                        target,
                        sessions.target(target),
                        table.name(),
                        encodings,
                        () -> RowMemory.bufferBytes() / targets.size(),
                        suffix))
            .toList();
    maxPacket =
        targets.stream().mapToLong(target -> target.server().maxPacket()).min().orElseThrow();
  }

  /** Copies the rows, and returns how many it wrote. */
  long run(List<Session> sources, RowSelection rows) {
    return RowMemory.buffering(
        () -> {
          sources.forEach(source -> copy(source, rows));
          writers.forEach(RowWriter::flush);
          return count;
        });
  }

  private void copy(Session source, RowSelection rows) {
    // Rows that need further queries are read again afterwards, because the connection is busy
    // until the result's last row.
    List<RowSelection> postponed = new ArrayList<>();
    source.stream(
        select(rows),
        row -> {
          SourceRow sourceRow = read(row);
          if (sourceRow.changesTypes() || sourceRow.isLarge()) {
            postponed.add(selection(sourceRow.key(), row.text(DIGEST)));
          } else {
            write(sourceRow, Map.of());
          }
        });
    for (RowSelection oneRow : postponed) {
      source
          .first(select(oneRow) + " LIMIT 1", this::read)
          .ifPresent(
              sourceRow -> {
                if (sourceRow.isLarge()) {
                  copyLarge(source, oneRow, sourceRow);
                } else {
                  writeWithTypes(source, oneRow, sourceRow);
                }
              });
    }
  }

  /** Selects a row again. Without a key, any row with the same values serves as well. */
  private RowSelection selection(String key, String digest) {
    RowSelection withKey = RowSelection.of(List.of(table.source().key().parse(key)));
    return table.table().hasKey()
        ? withKey
        : withKey.and(_key -> RowComparison.identity(table.source()) + " = " + Sql.text(digest));
  }

  private void writeWithTypes(Session source, RowSelection oneRow, SourceRow sourceRow) {
    if (sourceRow.changesTypes()) {
      readJsonTypes(source, oneRow, sourceRow).ifPresent(types -> write(sourceRow, types));
    } else {
      write(sourceRow, Map.of());
    }
  }

  /**
   * Copies a row whose large values {@code partial} lacks. If the row changes between the two
   * reads, the target gets a mix of both states until the binlog has the key synced again.
   */
  private void copyLarge(Session source, RowSelection oneRow, SourceRow partial) {
    Optional<LargeValues.Held> found = largeValues.hold(source, table.source(), oneRow);
    if (found.isEmpty()) {
      return;
    }
    try (LargeValues.Held held = found.get()) {
      long toRebuild =
          held.heapBytes()
              + REBUILD_COPIES * held.bytes(column -> column.family() == TypeFamily.JSON);
      // Only the text shows whether a document must be rebuilt for the sake of a double.
      if (partial.changesTypes()
          || !RowMemory.reserving(
              held.heapBytes(),
              describe(partial),
              () -> writeLarge(oneRow, partial, held, false))) {
        RowMemory.reserving(
            toRebuild, describe(partial), () -> writeLarge(oneRow, partial, held, true));
      }
    }
  }

  /** Returns false, without writing, if a document must be rebuilt and that is not allowed. */
  private boolean writeLarge(
      RowSelection oneRow, SourceRow partial, LargeValues.Held held, boolean mayRebuild) {
    byte[][] values = partial.values().clone();
    for (int i = 0; i < values.length; i++) {
      Column column = encodings.get(i).column();
      if (held.has(column)) {
        values[i] = held.read(column);
        if (!mayRebuild
            && json.containsKey(i)
            && values[i] != null
            && JsonColumn.hasImpreciseDouble(values[i])) {
          return false;
        }
      }
    }
    writeWithTypes(
        held.session(),
        oneRow,
        new SourceRow(
            partial.key(), partial.shardingValue(), partial.changesTypes(), true, values));
    writers.forEach(RowWriter::flush);
    return true;
  }

  private String select(RowSelection rows) {
    boolean needsKey = placement.column() != null || largeValues.arePossible();
    String changesTypes =
        json.values().stream()
            .map(JsonColumn::changesTypes)
            .reduce((left, right) -> left + " OR " + right)
            .orElse("NULL");
    return table
        .source()
        .select(
            "%s, %s, %s, %s, %s, %s"
                .formatted(
                    needsKey ? table.source().key().selectExpression() : "NULL",
                    placement.shardingExpression(),
                    changesTypes,
                    largeValues.isLarge(),
                    table.table().hasKey() || !largeValues.arePossible()
                        ? "NULL"
                        : "IF(%s OR %s, %s, NULL)"
                            .formatted(
                                changesTypes,
                                largeValues.isLarge(),
                                RowComparison.identity(table.source())),
                    Sql.list(
                        encodings,
                        encoding ->
                            largeValues.unlessLarge(
                                encoding.column(), encoding.selectExpression()))),
            rows);
  }

  private SourceRow read(ResultRow row) {
    byte[][] values = new byte[encodings.size()][];
    for (int i = 0; i < values.length; i++) {
      values[i] = row.bytes(FIRST_COLUMN + i);
    }
    return new SourceRow(
        row.text(KEY),
        row.bytes(SHARDING_VALUE),
        row.flag(CHANGES_TYPES),
        row.flag(IS_LARGE),
        values);
  }

  /**
   * Queries the source for the types in the row's JSON documents, by column index and path. Returns
   * nothing if a document has changed since it was read. The binlog then brings the row's key into
   * the backlog, so this sync can skip it.
   */
  private Optional<Map<Integer, Map<String, String>>> readJsonTypes(
      Session source, RowSelection oneRow, SourceRow sourceRow) {
    Map<Integer, Map<String, String>> types = new HashMap<>();
    for (Map.Entry<Integer, JsonColumn> entry : json.entrySet()) {
      byte[] text = sourceRow.values()[entry.getKey()];
      if (text == null) {
        continue;
      }
      String column = entry.getValue().column().sql();
      String hash = HexFormat.of().formatHex(Digests.hash("SHA-256", text));
      RowSelection unchanged = oneRow.and(_key -> "SHA2(%s, 256) = '%s'".formatted(column, hash));
      List<String> paths = JsonColumn.ambiguousPaths(text);
      Map<String, String> found = new HashMap<>();
      for (int from = 0; from < paths.size(); from += PATHS_PER_QUERY) {
        List<String> batch = paths.subList(from, Math.min(paths.size(), from + PATHS_PER_QUERY));
        String query =
            table
                .source()
                .select(
                    Sql.list(
                        batch,
                        path ->
                            "JSON_TYPE(JSON_EXTRACT(%s, %s))".formatted(column, Sql.text(path))),
                    unchanged);
        source.stream(
            query + " LIMIT 1",
            row ->
                IntStream.range(0, batch.size())
                    .forEach(i -> found.put(batch.get(i), row.text(i))));
      }
      if (found.size() < paths.size()) {
        return Optional.empty();
      }
      types.put(entry.getKey(), found);
    }
    return Optional.of(types);
  }

  private void write(SourceRow sourceRow, Map<Integer, Map<String, String>> types) {
    Map<Integer, String> expressions =
        json.isEmpty() ? Map.of() : rebuildDocuments(sourceRow, types);
    for (RowWriter writer : placement.column() == null ? writers : List.of(writerFor(sourceRow))) {
      if (expressions.isEmpty()) {
        writer.add(sourceRow.values());
      } else {
        writer.add(sourceRow.values(), expressions);
      }
    }
    count++;
  }

  private Map<Integer, String> rebuildDocuments(
      SourceRow sourceRow, Map<Integer, Map<String, String>> types) {
    Map<Integer, String> expressions = new HashMap<>();
    json.forEach(
        (index, column) -> {
          byte[] text = sourceRow.values()[index];
          if (text != null && (types.containsKey(index) || JsonColumn.hasImpreciseDouble(text))) {
            expressions.put(
                index,
                column.rebuild(text, types.getOrDefault(index, Map.of()), describe(sourceRow)));
          }
        });
    if (expressions.values().stream().mapToLong(String::length).sum() > maxPacket / 2) {
      throw Problem.needsAction(
              Reason.InvalidValue,
              "The JSON in %s is too large to be copied with its exact types."
                  .formatted(describe(sourceRow)))
          .withRemedy("Raise the target's max_allowed_packet.");
    }
    return expressions;
  }

  private RowWriter writerFor(SourceRow sourceRow) {
    return writers.get(
        placement
            .owningTarget(sourceRow.shardingValue())
            .orElseThrow(
                () ->
                    Problem.failure(
                            Reason.RowHasNoShard,
                            "The function %s gives no shard for %s, whose %s is %s."
                                .formatted(
                                    placement.function(),
                                    describe(sourceRow),
                                    placement.column(),
                                    sourceRow.shardingValue() == null
                                        ? "NULL"
                                        : "negative, or outside the chosen shards"))
                        .nothingChanged()
                        .withRemedy("Correct the row.")
                        .withRetryHint()));
  }

  private String describe(SourceRow sourceRow) {
    KeyShape key = table.source().key();
    return "row " + key.show(key.parse(sourceRow.key())) + " of " + table.table().name().table();
  }
}
