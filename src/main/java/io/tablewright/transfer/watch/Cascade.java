package io.tablewright.transfer.watch;

import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import java.util.List;

/**
 * A foreign key through which writes to a parent concern rows of a transferred table that the log
 * does not show. Instances are compared by identity.
 */
public final class Cascade {
  private final int table;
  private final Table parent;
  private final List<Column> parentColumns;
  private final List<Column> sourceColumns;
  private final List<Column> targetColumns;

  /**
   * Describes the key of the transfer's table with this index.
   *
   * @param sourceColumns empty if the source's rows never change through it
   * @param targetColumns empty if the target does not hold the same values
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
