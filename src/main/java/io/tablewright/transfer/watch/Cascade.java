package io.tablewright.transfer.watch;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import java.util.List;

/**
 * A foreign key whose action (CASCADE or SET NULL) can change rows of a transferred table without a
 * row event for them in the binlog. Instances are compared by identity.
 */
public final class Cascade {
  private final int table;
  private final Table parent;
  private final List<Column> parentColumns;
  private final List<Column> sourceColumns;
  private final List<Column> targetColumns;

  /**
   * Describes one foreign key.
   *
   * @param table the index of the child table in the transfer's tables
   * @param sourceColumns the child's columns in the source, or empty if the foreign key never
   *     changes the source's rows
   * @param targetColumns the child's columns in the target, or empty if they do not hold the same
   *     values as the parent's
   */
  public Cascade(
      int table,
      Table parent,
      List<Column> parentColumns,
      List<Column> sourceColumns,
      List<Column> targetColumns) {
    this.table = table;
    this.parent = parent;
    this.parentColumns = parentColumns;
    this.sourceColumns = sourceColumns;
    this.targetColumns = targetColumns;
  }

  public int table() {
    return table;
  }

  public Table parent() {
    return parent;
  }

  public List<Column> parentColumns() {
    return parentColumns;
  }

  public List<Column> sourceColumns() {
    return sourceColumns;
  }

  public List<Column> targetColumns() {
    return targetColumns;
  }
}
