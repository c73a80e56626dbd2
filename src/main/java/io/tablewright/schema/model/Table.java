package io.tablewright.schema.model;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.TableName;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A table's definition, and MySQL's guess at its size.
 *
 * @param foreignKeys those of which it is the child
 * @param partitions one entry for each partition that holds rows itself
 */
public record Table(
    TableName name,
    String engine,
    List<Column> columns,
    List<Index> indexes,
    List<ForeignKey> foreignKeys,
    List<Partition> partitions,
    CreateTable create,
    Size size) {

  /**
   * A partition or a subpartition.
   *
   * @param parent the partition that a subpartition is in; for a partition, its own name
   */
  public record Partition(String name, String parent) {}

  /** Estimates. {@code bytes} includes the indexes. */
  public record Size(long rows, long rowBytes, long bytes) {}

  /** Finds a column as MySQL does, in any letter case. */
  public Optional<Column> column(String wanted) {
    return columns.stream().filter(column -> column.name().equalsIgnoreCase(wanted)).findFirst();
  }

  public List<Column> columns(List<String> names) {
    return names.stream().map(wanted -> column(wanted).orElseThrow()).toList();
  }

  /** The keys that identify rows. The first is the one that a minimal row image holds. */
  public List<Index> keys() {
    return indexes.stream().filter(Index::identifiesRows).toList();
  }

  /** The key by which the rows are read. Throws a {@link Problem} if they cannot safely be. */
  public Index requireKey() {
    if (!engine.equals("InnoDB")) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "%s uses the %s engine, which has no transactions.".formatted(name, engine))
          .withRemedy("Convert it to InnoDB with a plain ALTER TABLE first.");
    }
    return keys().stream().findFirst().orElseThrow(this::noKey);
  }

  private Problem noKey() {
    String cure =
        indexes.stream()
            .filter(index -> index.unique() && index.plain())
            .findFirst()
            .map(index -> "Unique key %s would do if its columns were NOT NULL.".formatted(index))
            .orElse(
                "Add a primary key, or a unique key over NOT NULL columns, with a plain ALTER TABLE"
                    + " first.");
    return Problem.failure(
            Reason.NoUsableKey, "%s has no key that identifies its rows.".formatted(name))
        .withRemedy(cure);
  }

  public List<String> indexNames() {
    return indexes.stream().map(Index::name).toList();
  }

  /** An index that begins with these columns. */
  public Optional<Index> indexOn(List<Column> wanted) {
    return indexes.stream()
        .filter(index -> Collections.indexOfSubList(index.columns(), wanted) == 0)
        .findFirst();
  }

  /** The same table under another name, or with other constraints. */
  public Table as(TableName other, List<ForeignKey> keys, CreateTable definition) {
    return new Table(other, engine, columns, indexes, keys, partitions, definition, size);
  }

  /**
   * The checks whose names MySQL did not derive from the table's, and so does not change with it.
   */
  public Map<String, String> namedChecks() {
    Map<String, String> checks = new LinkedHashMap<>(create.checks());
    checks.keySet().removeIf(check -> check.startsWith(name.table() + "_chk_"));
    return checks;
  }

  public Table sized(Size estimate) {
    return new Table(name, engine, columns, indexes, foreignKeys, partitions, create, estimate);
  }
}
