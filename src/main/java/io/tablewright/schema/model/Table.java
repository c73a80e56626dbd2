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
 * A table's definition, and MySQL's estimate of its size.
 *
 * @param foreignKeys the foreign keys that this table declares
 * @param partitions the partitions or, if those are subpartitioned, the subpartitions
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

  /** Estimates from the table's statistics. {@code bytes} includes the indexes. */
  public record Size(long rows, long rowBytes, long bytes) {}

  /** Finds a column as MySQL does, in any letter case. */
  public Optional<Column> column(String wanted) {
    return columns.stream().filter(column -> column.name().equalsIgnoreCase(wanted)).findFirst();
  }

  public List<Column> columns(List<String> names) {
    return names.stream().map(wanted -> column(wanted).orElseThrow()).toList();
  }

  /**
   * The unique keys over NOT NULL columns. The first is the key that the binlog records under
   * {@code binlog_row_image=MINIMAL}.
   */
  public List<Index> identifyingKeys() {
    return indexes.stream().filter(Index::identifiesRows).toList();
  }

  /**
   * The key by which rows are copied. Throws a {@link Problem} if the table has none or is not
   * InnoDB.
   */
  public Index requireKey() {
    if (!engine.equals("InnoDB")) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "%s uses the %s engine, which has no transactions.".formatted(name, engine))
          .withRemedy("Convert it to InnoDB with a plain ALTER TABLE first.");
    }
    return identifyingKeys().stream().findFirst().orElseThrow(this::noKey);
  }

  private Problem noKey() {
    String remedy =
        indexes.stream()
            .filter(index -> index.unique() && index.plain())
            .findFirst()
            .map(index -> "Unique key %s would do if its columns were NOT NULL.".formatted(index))
            .orElse(
                "Add a primary key, or a unique key over NOT NULL columns, with a plain ALTER TABLE"
                    + " first.");
    return Problem.failure(
            Reason.NoUsableKey, "%s has no key that identifies its rows.".formatted(name))
        .withRemedy(remedy);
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

  /** This table with another name, other foreign keys and another definition. */
  public Table as(TableName other, List<ForeignKey> keys, CreateTable definition) {
    return new Table(other, engine, columns, indexes, keys, partitions, definition, size);
  }

  /**
   * The checks with explicit names, by name. RENAME TABLE renames only the checks whose names MySQL
   * generated from the table's name.
   */
  public Map<String, String> namedChecks() {
    Map<String, String> checks = new LinkedHashMap<>(create.checks());
    checks.keySet().removeIf(check -> check.startsWith(name.table() + "_chk_"));
    return checks;
  }

  public Table withSize(Size estimate) {
    return new Table(name, engine, columns, indexes, foreignKeys, partitions, create, estimate);
  }
}
