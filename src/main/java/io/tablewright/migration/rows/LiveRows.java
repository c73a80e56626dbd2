package io.tablewright.migration.rows;

import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.List;
import java.util.regex.Pattern;

/** The live table's rows, as they are. */
public record LiveRows(ColumnMapping mapping, TransferSide side, SqlSettings settings)
    implements RowSource {
  /** A date literal, such as February 30, that only ALLOW_INVALID_DATES accepts. */
  private static final Pattern IMPOSSIBLE_DATE =
      Pattern.compile("'\\d{4}-(02-(29|3)|(04|06|09|11)-31)");

  public LiveRows(ColumnMapping mapping, TransferSide side) {
    this(mapping, side, new SqlSettings(mapping.timeZone(), mapping.sqlMode()));
  }

  @Override
  public boolean isComputed() {
    return false;
  }

  @Override
  public SourceRows read(Session session, RowSelection rows) {
    String condition = rows.where(side.key());
    List<String> key = side.key().parts().stream().map(KeyPart::sql).toList();
    // TIMESTAMP keys and invalid dates match exactly only in UTC and the plain SQL mode, which the
    // INSERT may not use. So such rows are first copied to a temporary table under those settings.
    return (side.key().has(TypeFamily.TIMESTAMP) && !settings.timeZone().equals(Session.UTC))
            || IMPOSSIBLE_DATE.matcher(condition).find()
        ? new SourceRows(copyToTemporaryTable(session, rows).sql(), "TRUE", key)
        : new SourceRows(side.from(), condition, key);
  }

  private TableName copyToTemporaryTable(Session session, RowSelection rows) {
    Table table = mapping.source();
    TableName temporary = table.name().sibling("_tw_picked");
    session.recreateTemporary(
        temporary,
        "(%s, _tw_row BIGINT AUTO_INCREMENT PRIMARY KEY)"
            .formatted(
                Sql.list(
                    table.columns(),
                    column ->
                        column.sql()
                            + " "
                            + column.type().sql()
                            + (column.nullable() ? " NULL" : " NOT NULL"))));
    String columns = Sql.list(table.columns(), Column::sql);
    session.execute(
        "INSERT INTO %s (%s) %s".formatted(temporary.sql(), columns, side.select(columns, rows)));
    return temporary;
  }
}
