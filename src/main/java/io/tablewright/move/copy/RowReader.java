package io.tablewright.move.copy;

import io.tablewright.common.Digests;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads rows from a source with their exact values, one large row at a time. */
public final class RowReader {
  private static final int PATHS_PER_QUERY = 200;

  /** The copies of a JSON document's text that exist while it is rebuilt as an SQL expression. */
  private static final int REBUILD_COPIES = 12;

  // The columns of the query that come before the table's own.
  private static final int KEY = 0;
  private static final int COMPUTED = 1;
  private static final int CHANGES_TYPES = 2;
  private static final int IS_LARGE = 3;
  private static final int DIGEST = 4;
  private static final int FIRST_COLUMN = 5;

  private final Table table;
  private final TransferSide side;
  private final String computed;
  private final boolean withKeys;
  private final List<ColumnEncoding> encodings;
  private final Map<Integer, JsonColumn> json;
  private final LargeValues largeValues;

  /**
   * One row.
   *
   * @param key as {@code KeyShape#parse} reads it, or empty if it was not asked for
   * @param computed the value of the reader's expression
   * @param isLarge whether the heap is reserved for the row only until the receiver returns
   */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared, and a copy would cost.
  public record SourceRow(
      String key,
      byte @Nullable [] computed,
      boolean changesTypes,
      boolean isLarge,
      byte[][] values) {}

  /** Takes the rows. */
  public interface Receiver {
    /** {@code types} has the JSON_TYPE of each ambiguous value, by column index and path. */
    void accept(SourceRow row, Map<Integer, Map<String, String>> types);
  }

  private final Receiver receiver;

  /**
   * {@code computed} is an SQL expression that is read with each row, such as its sharding value.
   */
  public RowReader(
      RowEncoding encoding,
      TransferSide side,
      String computed,
      boolean withKeys,
      Receiver receiver) {
    table = encoding.table();
    this.side = side;
    this.computed = computed;
    this.withKeys = withKeys;
    this.receiver = receiver;
    encodings = encoding.encodings();
    json = encoding.jsonColumns();
    largeValues = new LargeValues(encoding.columns());
  }

  public void read(Session source, RowSelection rows) {
    // Rows that need further queries are read again afterwards, because the connection is busy
    // until the result's last row.
    List<RowSelection> postponed = new ArrayList<>();
    source.stream(
        select(rows),
        row -> {
          SourceRow sourceRow = parse(row);
          if (sourceRow.changesTypes() || sourceRow.isLarge()) {
            postponed.add(selection(sourceRow.key(), row.text(DIGEST)));
          } else {
            receiver.accept(sourceRow, Map.of());
          }
        });
    for (RowSelection oneRow : postponed) {
      source
          .first(select(oneRow) + " LIMIT 1", this::parse)
          .ifPresent(
              sourceRow -> {
                if (sourceRow.isLarge()) {
                  readLarge(source, oneRow, sourceRow);
                } else {
                  passWithTypes(source, oneRow, sourceRow);
                }
              });
    }
  }

  /** Selects a row again. Without a key, any row with the same values serves as well. */
  private RowSelection selection(String key, String digest) {
    RowSelection withKey = RowSelection.of(List.of(side.key().parse(key)));
    return table.hasKey()
        ? withKey
        : withKey.and(_key -> RowComparison.identity(side) + " = " + Sql.text(digest));
  }

  private void passWithTypes(Session source, RowSelection oneRow, SourceRow sourceRow) {
    if (sourceRow.changesTypes()) {
      readJsonTypes(source, oneRow, sourceRow)
          .ifPresent(types -> receiver.accept(sourceRow, types));
    } else {
      receiver.accept(sourceRow, Map.of());
    }
  }

  /**
   * Reads a row whose large values {@code partial} lacks. If the row changes between the two reads,
   * the target gets a mix of both states until the binlog has the key synced again.
   */
  private void readLarge(Session source, RowSelection oneRow, SourceRow partial) {
    Optional<LargeValues.Held> found = largeValues.hold(source, side, oneRow);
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
              held.heapBytes(), describe(partial), () -> passLarge(oneRow, partial, held, false))) {
        RowMemory.reserving(
            toRebuild, describe(partial), () -> passLarge(oneRow, partial, held, true));
      }
    }
  }

  /**
   * Returns false, without passing the row on, if a document must be rebuilt and that is not
   * allowed.
   */
  private boolean passLarge(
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
    passWithTypes(
        held.session(),
        oneRow,
        new SourceRow(partial.key(), partial.computed(), partial.changesTypes(), true, values));
    return true;
  }

  private String select(RowSelection rows) {
    boolean needsKey = withKeys || largeValues.arePossible();
    String changesTypes =
        json.values().stream()
            .map(JsonColumn::changesTypes)
            .reduce((left, right) -> left + " OR " + right)
            .orElse("NULL");
    return side.select(
        "%s, %s, %s, %s, %s, %s"
            .formatted(
                needsKey ? side.key().selectExpression() : "NULL",
                computed,
                changesTypes,
                largeValues.isLarge(),
                table.hasKey() || !largeValues.arePossible()
                    ? "NULL"
                    : "IF(%s OR %s, %s, NULL)"
                        .formatted(
                            changesTypes, largeValues.isLarge(), RowComparison.identity(side)),
                Sql.list(
                    encodings,
                    encoding ->
                        largeValues.unlessLarge(encoding.column(), encoding.selectExpression()))),
        rows);
  }

  private SourceRow parse(ResultRow row) {
    byte[][] values = new byte[encodings.size()][];
    for (int i = 0; i < values.length; i++) {
      values[i] = row.bytes(FIRST_COLUMN + i);
    }
    return new SourceRow(
        row.text(KEY), row.bytes(COMPUTED), row.flag(CHANGES_TYPES), row.flag(IS_LARGE), values);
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
      String hash = Digests.sha256Hex(text);
      RowSelection unchanged = oneRow.and(_key -> "SHA2(%s, 256) = '%s'".formatted(column, hash));
      List<String> paths = JsonColumn.ambiguousPaths(text);
      Map<String, String> found = new HashMap<>();
      for (int from = 0; from < paths.size(); from += PATHS_PER_QUERY) {
        List<String> batch = paths.subList(from, Math.min(paths.size(), from + PATHS_PER_QUERY));
        String query =
            side.select(
                Sql.list(
                    batch,
                    path -> "JSON_TYPE(JSON_EXTRACT(%s, %s))".formatted(column, Sql.text(path))),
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

  /** Names the row for a message. */
  public String describe(SourceRow sourceRow) {
    return "row "
        + side.key().show(side.key().parse(sourceRow.key()))
        + " of "
        + table.name().table();
  }
}
