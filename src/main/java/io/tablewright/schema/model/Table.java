package io.tablewright.schema.model;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.TableName;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table's definition, and MySQL's estimate of its size.
 *
 * @param foreignKeys the foreign keys that this table declares
 * @param partitions the partitions or, if those are subpartitioned, the subpartitions
 * @param rowIndex the index by which rows are copied in place of a key, or null
 */
public record Table(
    TableName name,
    String engine,
    List<Column> columns,
    List<Index> indexes,
    List<ForeignKey> foreignKeys,
    List<Partition> partitions,
    CreateTable create,
    Size size,
    @Nullable Index rowIndex) {
  public Table(
      TableName name,
      String engine,
      List<Column> columns,
      List<Index> indexes,
      List<ForeignKey> foreignKeys,
      List<Partition> partitions,
      CreateTable create,
      Size size) {
    this(name, engine, columns, indexes, foreignKeys, partitions, create, size, null);
  }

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
   * Whether rows are copied by a key that identifies each. Otherwise several rows may share its
   * value.
   */
  public boolean hasKey() {
    return rowIndex == null && !identifyingKeys().isEmpty();
  }

  /** The first identifying key, or the index that {@link #withRowIndex} has put in its place. */
  public Optional<Index> key() {
    return Optional.ofNullable(rowIndex).or(() -> identifyingKeys().stream().findFirst());
  }

  /** The {@link #key}. Throws a {@link Problem} if the table has none or is not InnoDB. */
  public Index requireKey() {
    requireInnoDb();
    return key()
        .orElseThrow(
            () ->
                Problem.failure(
                        Reason.NoUsableKey,
                        "%s has no key that identifies its rows.".formatted(name))
                    .withRemedy("Add a primary key with a migration first."));
  }

  /** Throws a {@link Problem} unless the table uses InnoDB. */
  public void requireInnoDb() {
    if (!engine.equals("InnoDB")) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "%s uses the %s engine, which has no transactions.".formatted(name, engine))
          .withRemedy("Convert it to InnoDB with a plain ALTER TABLE first.");
    }
  }

  /**
   * This table, to be copied by the index of that name. An empty name means {@link Index#NONE}, and
   * null means the table's key.
   */
  public Table withRowIndex(@Nullable String indexName) {
    Index index = null;
    if (indexName != null) {
      index =
          Stream.concat(Stream.of(Index.NONE), indexes.stream())
              .filter(candidate -> candidate.name().equals(indexName))
              .findFirst()
              .orElseThrow(
                  () ->
                      Problem.needsAction(
                              Reason.DefinitionChanged,
                              "%s has lost index %s, by which its rows are copied."
                                  .formatted(name, indexName))
                          .withRemedy("Put it back, or cancel the work."));
    }
    return new Table(name, engine, columns, indexes, foreignKeys, partitions, create, size, index);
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
    return new Table(other, engine, columns, indexes, keys, partitions, definition, size, rowIndex);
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
    return new Table(
        name, engine, columns, indexes, foreignKeys, partitions, create, estimate, rowIndex);
  }
}
