package io.tablewright.transfer.rows;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Compares rows of one table between a snapshot of the sources and a snapshot of the targets. The
 * servers compute the hashes, so no values cross the network. For use by one thread.
 */
public final class RowComparison {
  /**
   * A row count and the sum of the first 64 bits of each row's SHA-256 hash. Digests of several
   * shards can be added, so the two sides may be sharded differently.
   */
  public record Digest(long rows, BigInteger sum) {
    static final Digest NONE = new Digest(0, BigInteger.ZERO);

    Digest plus(Digest other) {
      return new Digest(rows + other.rows, sum.add(other.sum));
    }

    Digest minus(Digest other) {
      return new Digest(rows - other.rows, sum.subtract(other.sum));
    }
  }

  private final TableTransfer table;
  private final TransferSessions sessions;
  private final TransferSide expected;
  private long rowsRead;

  private RowComparison(TableTransfer table, TransferSessions sessions, TransferSide expected) {
    this.table = table;
    this.sessions = sessions;
    this.expected = expected;
  }

  /**
   * Takes a snapshot of the targets and then of the sources, which last until the sessions are
   * closed. In that order, a target never shows a newer state of a row than the source does.
   */
  public static RowComparison open(
      TableTransfer table, RowSelection rows, TransferSessions sessions) {
    if (!sessions.areLocked()) {
      sessions.targets(table.targets()).forEach(Session::snapshot);
    }
    return new RowComparison(table, sessions, table.expected(sessions, rows));
  }

  /** Returns a digest of the whole table as text, which is equal for tables with equal rows. */
  public static String fingerprint(TransferSide side, Session session) {
    return digest(side, List.of(session), RowSelection.ALL).toString();
  }

  /** The number of source rows that {@link #isEqual} has read so far. */
  public long rowsRead() {
    return rowsRead;
  }

  /** Whether the rows are the same on both sides, apart from those with the pending keys. */
  public boolean isEqual(RowSelection rows, Set<Key> pendingKeys) {
    // A list of keys is what the application has just written, and is always hashed.
    OptionalLong proved =
        rows.listsKeys() ? OptionalLong.empty() : table.countIfEqual(sessions, rows, pendingKeys);
    if (proved.isPresent()) {
      rowsRead += proved.getAsLong();
      return true;
    }
    Digest source = digest(expected, sourceSessions(), rows);
    rowsRead += source.rows();
    for (List<OwnedDatabase> group : table.targetGroups()) {
      List<Session> targets = sessions.targets(group);
      Digest target = digest(table.target(), targets, rows);
      if (!source.equals(target)
          && !source
              .minus(total(expected, sourceSessions(), rows, pendingKeys))
              .equals(target.minus(total(table.target(), targets, rows, pendingKeys)))) {
        return false;
      }
    }
    return pendingKeys.containsAll(table.otherDifferences(sessions, rows).keySet());
  }

  /**
   * Returns the keys of the rows that differ. Holds a digest of each row in memory, so the
   * selection must be small.
   */
  public Set<Key> differingKeys(RowSelection rows) {
    RowDigests states = rowDigests(rows);
    Set<Key> differing = new LinkedHashSet<>(states.otherDifferences().keySet());
    Stream.concat(Stream.of(states.sourceRows()), states.targetGroupRows().stream())
        .flatMap(side -> side.keySet().stream())
        .filter(key -> !states.targets(key).equals(Set.of(states.source(key))))
        .forEach(differing::add);
    return differing;
  }

  /**
   * The digest of each selected row, in the sources and in each group of targets. A row that a side
   * lacks has an empty digest.
   */
  public record RowDigests(
      Map<Key, Digest> sourceRows,
      List<Map<Key, Digest>> targetGroupRows,
      Map<Key, String> otherDifferences) {
    public Digest source(Key key) {
      return sourceRows.getOrDefault(key, Digest.NONE);
    }

    public Set<Digest> targets(Key key) {
      return targetGroupRows.stream()
          .map(group -> group.getOrDefault(key, Digest.NONE))
          .collect(toSet());
    }
  }

  public RowDigests rowDigests(RowSelection rows) {
    return new RowDigests(
        rows(expected, sourceSessions(), rows),
        table.targetGroups().stream()
            .map(group -> rows(table.target(), sessions.targets(group), rows))
            .toList(),
        table.otherDifferences(sessions, rows));
  }

  /**
   * Returns the start of the span, cut so that it holds at most {@code count} rows on any source or
   * target.
   */
  public KeySpan firstRows(KeySpan span, int count) {
    return table
        .target()
        .firstRows(
            sessions.targets(table.targets()),
            expected.firstRows(sourceSessions(), span, count),
            count);
  }

  /** Finds out how a row differs, for a message to the user. */
  public RowDifference describe(Key key) {
    RowDifference found = explain(key);
    if (found.violation() != null
        || found.isStray()
        || table.preexistingRows(sessions, RowSelection.of(List.of(key))).isEmpty()) {
      return found;
    }
    // A sync never overwrites a row that the target had before the move, so no repair can help.
    Problem collision =
        Problem.failure(
                Reason.DuplicateKey,
                "Row %s of %s collides with row %1$s that the target already had, which %s."
                    .formatted(
                        found.row(),
                        table.table().name(),
                        found.kind() == RowDifference.Kind.MISSING
                            ? "is another tenant's"
                            : found.description()))
            .nothingChanged()
            .withRemedy("Make them alike, or leave the column out under compare.")
            .withRetryHint();
    return new RowDifference(found.row(), found.kind(), found.detail(), collision);
  }

  private RowDifference explain(Key key) {
    RowSelection row = RowSelection.of(List.of(key));
    String shownKey = expected.key().show(key);
    List<List<String>> source = values(expected, sourceSessions(), row);
    for (List<OwnedDatabase> group : table.targetGroups()) {
      List<List<String>> target = values(table.target(), sessions.targets(group), row);
      if (source.size() != target.size()) {
        return new RowDifference(
            shownKey,
            target.size() < source.size() ? RowDifference.Kind.MISSING : RowDifference.Kind.STRAY,
            "",
            null);
      }
      List<ComparedValue> differing =
          IntStream.range(0, expected.values().size())
              .filter(i -> !hashesAt(source, i).equals(hashesAt(target, i)))
              .mapToObj(expected.values()::get)
              .toList();
      List<ComparedValue> columns =
          differing.stream().filter(value -> value.violation() == null).toList();
      if (!columns.isEmpty()) {
        return new RowDifference(
            shownKey, RowDifference.Kind.COLUMNS, Sql.list(columns, ComparedValue::column), null);
      }
      if (!differing.isEmpty()) {
        return new RowDifference(
            shownKey,
            RowDifference.Kind.RULE,
            "",
            requireNonNull(differing.get(0).violation()).apply(shownKey));
      }
    }
    return new RowDifference(
        shownKey,
        RowDifference.Kind.OTHER,
        table.otherDifferences(sessions, row).getOrDefault(key, "differs"),
        null);
  }

  private static List<String> hashesAt(List<List<String>> rows, int value) {
    return rows.stream().map(row -> row.get(value)).sorted().toList();
  }

  private List<Session> sourceSessions() {
    return sessions.sources(table.sources());
  }

  public static Digest digest(TransferSide side, List<Session> shards, RowSelection rows) {
    String sql = side.select("COUNT(*), IFNULL(SUM(" + hash(side) + "), 0)", rows);
    return shards.stream()
        .map(
            shard ->
                shard
                    .first(sql, row -> new Digest(row.number(0), new BigInteger(row.text(1))))
                    .orElseThrow())
        .reduce(Digest.NONE, Digest::plus);
  }

  /**
   * Sums the digests of the rows with these keys. Rows are collected by the key that the server
   * returns, because keys in different batches may be equal under the collation and must count
   * once.
   */
  private Digest total(TransferSide side, List<Session> shards, RowSelection rows, Set<Key> keys) {
    Map<Key, Digest> found = new HashMap<>();
    for (List<Key> batch : side.key().batches(keys, 2_000, table.statementBytes())) {
      found.putAll(rows(side, shards, rows.and(RowSelection.of(batch))));
    }
    return found.values().stream().reduce(Digest.NONE, Digest::plus);
  }

  private static Map<Key, Digest> rows(TransferSide side, List<Session> shards, RowSelection rows) {
    Map<Key, Digest> found = new LinkedHashMap<>();
    for (Session shard : shards) {
      shard.stream(
          side.select(side.key().selectExpression() + ", " + hash(side), rows),
          row ->
              found.merge(
                  side.key().parse(row.text(0)),
                  new Digest(1, new BigInteger(row.text(1))),
                  Digest::plus));
    }
    return found;
  }

  private static List<List<String>> values(
      TransferSide side, List<Session> shards, RowSelection rows) {
    String sql =
        side.select(Sql.list(side.values(), value -> ComparedValue.sha256(value.bytes())), rows);
    return shards.stream()
        .flatMap(
            shard ->
                shard
                    .query(
                        sql,
                        row ->
                            IntStream.range(0, side.values().size()).mapToObj(row::text).toList())
                    .stream())
        .toList();
  }

  /** SQL for a digest by which rows with the same key can be told apart. */
  public static String identity(TransferSide side) {
    return ComparedValue.sha256(Sql.list(side.values(), ComparedValue::bytes));
  }

  /**
   * SQL for a row's hash. CONCAT_WS returns NULL beyond max_allowed_packet, and such a row gets a
   * random hash so that it never counts as equal. Backups store these hashes, so the result must
   * stay as it is.
   */
  public static String hash(TransferSide side) {
    return "CAST(CONV(LEFT(IFNULL(%s, SHA2(RAND(), 256)), 16), 16, 10) AS UNSIGNED)"
        .formatted(identity(side));
  }
}
