package io.tablewright.move.copy;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.RowPlacement;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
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

/** One reading of some rows from the sources, and their writing to the targets that own them. */
final class RemoteRowCopier {
  private static final long BUFFER_BYTES = 8 << 20;
  private static final int PATHS_PER_QUERY = 200;

  // The columns of the query that come before the table's own.
  private static final int KEY = 0;
  private static final int SHARDING_VALUE = 1;
  private static final int CHANGES_TYPES = 2;
  private static final int FIRST_COLUMN = 3;

  private final RemoteTransfer table;
  private final RowPlacement placement;
  private final List<ColumnEncoding> wires;
  private final Map<Integer, JsonColumn> json;
  private final List<RowWriter> writers;
  private final long maxPacket;
  private long count;

  @SuppressWarnings("ArrayRecordComponent") // It is never compared, and a copy would cost.
  private record SourceRow(
      String key, byte @Nullable [] shardingValue, boolean changesTypes, byte[][] values) {}

  RemoteRowCopier(RemoteTransfer table, TransferSessions sessions, String suffix) {
    this.table = table;
    placement = table.placement();
    wires = table.wires();
    json = table.jsonColumns();
    List<OwnedDatabase> targets = table.targets();
    writers =
        targets.stream()
            .map(
                target ->
                    new RowWriter(
                        target,
                        sessions.target(target),
                        table.name(),
                        wires,
                        BUFFER_BYTES / targets.size(),
                        suffix))
            .toList();
    maxPacket =
        targets.stream().mapToLong(target -> target.server().maxPacket()).min().orElseThrow();
  }

  /** Returns the number of rows. */
  long run(List<Session> sources, RowSelection rows) {
    for (Session source : sources) {
      // The connection is busy until the last row, so these wait for a second reading.
      List<Key> typed = new ArrayList<>();
      source.stream(
          select(rows),
          row -> {
            SourceRow read = read(row);
            if (read.changesTypes()) {
              typed.add(table.source().key().parse(read.key()));
            } else {
              write(read, Map.of());
            }
          });
      for (Key key : typed) {
        source
            .first(select(RowSelection.of(List.of(key))), this::read)
            .ifPresent(
                read -> readJsonTypes(source, key, read).ifPresent(types -> write(read, types)));
      }
    }
    writers.forEach(RowWriter::flush);
    return count;
  }

  private String select(RowSelection rows) {
    boolean needsKey = placement.column() != null || !json.isEmpty();
    String changesTypes =
        json.values().stream()
            .map(JsonColumn::changesTypes)
            .reduce((left, right) -> left + " OR " + right)
            .orElse("NULL");
    return table
        .source()
        .select(
            "%s, %s, %s, %s"
                .formatted(
                    needsKey ? table.source().key().read() : "NULL",
                    placement.shardingExpression(),
                    changesTypes,
                    Sql.list(wires, ColumnEncoding::selectExpression)),
            rows);
  }

  private SourceRow read(ResultRow row) {
    byte[][] values = new byte[wires.size()][];
    for (int i = 0; i < values.length; i++) {
      values[i] = row.bytes(FIRST_COLUMN + i);
    }
    return new SourceRow(row.text(KEY), row.bytes(SHARDING_VALUE), row.flag(CHANGES_TYPES), values);
  }

  /**
   * Asks the source for the types in the row's documents. Returns nothing if one has changed since
   * it was read: the row is then owed another sync, and can be left out of this one.
   */
  private Optional<Map<Integer, Map<String, String>>> readJsonTypes(
      Session source, Key key, SourceRow read) {
    Map<Integer, Map<String, String>> types = new HashMap<>();
    for (Map.Entry<Integer, JsonColumn> entry : json.entrySet()) {
      byte[] text = read.values()[entry.getKey()];
      if (text == null) {
        continue;
      }
      String column = entry.getValue().column().sql();
      String hash = HexFormat.of().formatHex(Digests.hash("SHA-256", text));
      RowSelection same =
          RowSelection.of(List.of(key)).and(_key -> "SHA2(%s, 256) = '%s'".formatted(column, hash));
      List<String> paths = JsonColumn.ambiguousPaths(text);
      Map<String, String> found = new HashMap<>();
      for (int from = 0; from < paths.size(); from += PATHS_PER_QUERY) {
        List<String> some = paths.subList(from, Math.min(paths.size(), from + PATHS_PER_QUERY));
        String query =
            table
                .source()
                .select(
                    Sql.list(
                        some,
                        path ->
                            "JSON_TYPE(JSON_EXTRACT(%s, %s))".formatted(column, Sql.text(path))),
                    same);
        source.stream(
            query,
            row ->
                IntStream.range(0, some.size()).forEach(i -> found.put(some.get(i), row.text(i))));
      }
      if (found.size() < paths.size()) {
        return Optional.empty();
      }
      types.put(entry.getKey(), found);
    }
    return Optional.of(types);
  }

  private void write(SourceRow read, Map<Integer, Map<String, String>> types) {
    Map<Integer, String> expressions = json.isEmpty() ? Map.of() : rebuildDocuments(read, types);
    for (RowWriter writer : placement.column() == null ? writers : List.of(writerFor(read))) {
      if (expressions.isEmpty()) {
        writer.add(read.values());
      } else {
        writer.add(read.values(), expressions);
      }
    }
    count++;
  }

  private Map<Integer, String> rebuildDocuments(
      SourceRow read, Map<Integer, Map<String, String>> types) {
    Map<Integer, String> expressions = new HashMap<>();
    json.forEach(
        (index, column) -> {
          byte[] text = read.values()[index];
          if (text != null && (types.containsKey(index) || JsonColumn.hasImpreciseDouble(text))) {
            expressions.put(
                index, column.rebuild(text, types.getOrDefault(index, Map.of()), describe(read)));
          }
        });
    if (expressions.values().stream().mapToLong(String::length).sum() > maxPacket / 2) {
      throw Problem.stall(
          Reason.InvalidValue,
          "The JSON in %s is too large to cross with its exact types. Raise the target's max_allowed_packet."
              .formatted(describe(read)));
    }
    return expressions;
  }

  private RowWriter writerFor(SourceRow read) {
    return writers.get(
        placement
            .owningTarget(read.shardingValue())
            .orElseThrow(
                () ->
                    Problem.failure(
                        Reason.RowHasNoShard,
                        "The function %s gives no shard for %s, whose %s is %s. Nothing was changed. Correct the row, then raise attempt."
                            .formatted(
                                placement.function(),
                                describe(read),
                                placement.column(),
                                read.shardingValue() == null
                                    ? "NULL"
                                    : "negative, or outside the chosen shards"))));
  }

  private String describe(SourceRow read) {
    KeyShape key = table.source().key();
    return "row " + key.show(key.parse(read.key())) + " of " + table.table().name().table();
  }
}
