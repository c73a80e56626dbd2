package io.tablewright.migration.copy;

import static java.util.stream.Collectors.joining;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Compares a table with its shadow table by joining them on the key, which is faster than hashing
 * both. It only proves rows equal. Where it cannot, the hashes decide, and find the rows that
 * differ.
 */
final class ShadowJoin {
  private static final int MAX_PENDING_KEYS = 20_000;

  /**
   * How many rows each table has, and how many source rows have an equal shadow row that satisfies
   * the constraints. The key is unique in both tables, so the tables are equal exactly if the three
   * counts are.
   */
  private record Counts(long source, long shadow, long matching) {
    Counts minus(Counts other) {
      return new Counts(source - other.source, shadow - other.shadow, matching - other.matching);
    }

    boolean areEqual() {
      return source == matching && shadow == matching;
    }
  }

  private final TransferSide source;
  private final TransferSide shadow;
  private final KeyShape sourceKey;
  private final String joinQuery;
  private final String constraintsHoldSql;

  private ShadowJoin(ColumnMapping mapping, TransferSide source, TransferSide shadow) {
    this.source = source;
    this.shadow = shadow;
    TableName from = mapping.source().name();
    TableName to = mapping.target().name();
    sourceKey = source.key().qualified(from);
    List<KeyPart> shadowKey = shadow.key().qualified(to).parts();
    joinQuery =
        "SELECT COUNT(*), COUNT(IF(%s, %s, NULL)) FROM %s LEFT JOIN %s ON %s WHERE "
            .formatted(
                mapping.conversions().stream()
                    .map(conversion -> conversion.equality(from, to))
                    .collect(joining(" AND ")),
                shadowKey.get(0).sql(),
                source.from(),
                shadow.from(),
                IntStream.range(0, shadowKey.size())
                    .mapToObj(i -> shadowKey.get(i).sql() + " = " + sourceKey.parts().get(i).sql())
                    .collect(joining(" AND ")));
    constraintsHoldSql =
        shadow.values().stream()
            .filter(value -> value.violation() != null)
            .map(rule -> " AND " + rule.bytes() + " = 0")
            .collect(joining());
  }

  /**
   * Empty unless a unique index finds each source row's copy. The caller ensures that the migration
   * converts no value.
   */
  static Optional<ShadowJoin> of(ColumnMapping mapping, TransferSide source, ShadowTable shadow) {
    Index index = shadow.index();
    boolean oneToOne =
        shadow instanceof KeyedShadow
            && mapping.source().hasKey()
            && index.unique()
            && index.plain()
            && index.columns().equals(shadow.side().key().columns())
            && collations(source.key()).equals(collations(shadow.side().key()))
            && !index.hasPrefix()
            && !mapping.source().requireKey().hasPrefix();
    return oneToOne && mapping.survivingRowsSql().isPresent() && !mapping.conversions().isEmpty()
        ? Optional.of(new ShadowJoin(mapping, source, shadow.side()))
        : Optional.empty();
  }

  private static List<String> collations(KeyShape key) {
    return key.columns().stream().map(column -> column.type().collation()).toList();
  }

  /** See {@code TableTransfer#countIfEqual}. */
  OptionalLong countIfEqual(
      Session snapshot, RowSelection rows, Set<Key> pendingKeys, int statementBytes) {
    Counts all = count(snapshot, rows, "SAVEPOINT tw_join; ");
    // Two keys may select the same row, which separate statements would subtract twice.
    if (all.areEqual()
        || (source.key().batches(pendingKeys, MAX_PENDING_KEYS, statementBytes / 2).size() == 1
            && all.minus(count(snapshot, rows.and(RowSelection.of(pendingKeys)), "")).areEqual())) {
      return OptionalLong.of(all.source());
    }
    // Frees this session's metadata lock on the source table, whose hashes another session reads
    // next. Otherwise DDL could wait for this session, while that read is queued behind the DDL.
    snapshot.execute("ROLLBACK TO tw_join");
    return OptionalLong.empty();
  }

  private Counts count(Session snapshot, RowSelection rows, String prefix) {
    List<Long> counts = new ArrayList<>();
    snapshot.execute(
        prefix
            + joinQuery
            + rows.where(sourceKey)
            + "; "
            + shadow.select(
                "COUNT(*), COUNT(IF(TRUE%s, 1, NULL))".formatted(constraintsHoldSql), rows),
        row -> counts.addAll(List.of(row.number(0), row.number(1))));
    long violations = counts.get(2) - counts.get(3);
    return new Counts(counts.get(0), counts.get(2), counts.get(1) - violations);
  }
}
