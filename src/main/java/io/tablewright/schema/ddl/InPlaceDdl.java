package io.tablewright.schema.ddl;

import static java.util.stream.Collectors.groupingBy;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.math.BigInteger;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Builds the ALTER TABLE statements that add or drop constraints, or set AUTO_INCREMENT, without
 * rebuilding the table.
 */
public final class InPlaceDdl {
  private InPlaceDdl() {}

  public static String alter(TableName table, List<String> clauses) {
    return "ALTER TABLE %s %s, ALGORITHM = INPLACE"
        .formatted(table.sql(), String.join(", ", clauses));
  }

  /**
   * Clauses that turn the indexes which MySQL created implicitly for these foreign keys into
   * ordinary indexes, by renaming each to its own name. Otherwise MySQL would rebuild such an index
   * when its foreign key is added again.
   */
  public static List<String> keepImplicitIndexes(Table child, List<ForeignKey> keys) {
    return child.indexes().stream()
        .filter(
            index ->
                !index.unique()
                    && keys.stream()
                        .anyMatch(key -> index.columns().equals(child.columns(key.columns()))))
        .map(index -> "RENAME INDEX %1$s TO %1$s".formatted(Sql.name(index.name())))
        .toList();
  }

  public static String dropChecks(TableName table, Collection<String> checks) {
    return alter(table, checks.stream().map(check -> "DROP CHECK " + Sql.name(check)).toList());
  }

  /** Groups foreign keys by the table that declares them, keeping their order. */
  public static Map<TableName, List<ForeignKey>> byChild(Stream<ForeignKey> keys) {
    return keys.collect(groupingBy(ForeignKey::child, LinkedHashMap::new, Collectors.toList()));
  }

  /** Drops foreign keys of one table, and keeps the indexes that MySQL made for them. */
  public static String dropForeignKeys(Table child, List<ForeignKey> keys) {
    return alter(
        child.name(),
        Stream.concat(
                keepImplicitIndexes(child, keys).stream(),
                keys.stream().map(ForeignKey::dropClause))
            .toList());
  }

  public static String addForeignKeys(TableName child, List<ForeignKey> keys) {
    return alter(child, keys.stream().map(ForeignKey::addClause).toList());
  }

  /**
   * Sets the next auto-increment value. If {@code next} is too low, MySQL uses the table's highest
   * value plus one.
   */
  public static String setAutoIncrement(TableName table, BigInteger next) {
    return alter(table, List.of("AUTO_INCREMENT = " + next));
  }
}
