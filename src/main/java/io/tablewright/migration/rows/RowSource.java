package io.tablewright.migration.rows;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.List;

/**
 * The rows from which a shadow table is filled. The copy, the rounds and verification all read them
 * here.
 */
public sealed interface RowSource permits LiveRows, StepRows, RestoredRows {
  /** From the columns of the rows that {@link #read} gives to those of the shadow table. */
  ColumnMapping mapping();

  /** The settings under which those rows must be read and converted. */
  SqlSettings settings();

  /**
   * The rows with the selected keys of the live table. The result is valid until the session's next
   * call.
   */
  SourceRows read(Session session, RowSelection rows);

  /** Whether the rows differ from the live table's, in their values or their number. */
  default boolean isComputed() {
    return true;
  }

  /** The tables that are read besides the live table, which the cutover must lock. */
  default List<TableName> otherTables() {
    return List.of();
  }

  /** The tables from which rows come that the live table lacks. */
  default List<TransferSide> otherSourceTables() {
    return List.of();
  }
}
