package io.tablewright.script.batch;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.script.statement.DataClauses;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.TransferSide;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A data statement, with the table and the key by whose ranges it runs. */
public final class BatchedStatement {
  private final SqlStatement statement;
  private final DataClauses clauses;
  private final DataClauses.TableReference reference;
  private final Table table;
  private final TransferSide rows;

  BatchedStatement(
      SqlStatement statement,
      DataClauses clauses,
      DataClauses.TableReference reference,
      Table table,
      KeyShape key) {
    this.statement = statement;
    this.clauses = clauses;
    this.reference = reference;
    this.table = table;
    rows = TransferSide.of(reference.name().sql(), table.requireKey(), key, List.of());
  }

  public SqlStatement statement() {
    return statement;
  }

  public Table table() {
    return table;
  }

  public KeyShape key() {
    return rows.key();
  }

  /** Changes if the key gets other columns or another order, which would move a stored bound. */
  public String keyOrder() {
    return Sql.list(
        key().parts(),
        part ->
            "%s %s %s"
                .formatted(
                    part.column().name(),
                    part.column().family() == TypeFamily.INTEGER
                        ? "integer"
                        : part.column().type().sql(),
                    part.descending() ? "DESC" : "ASC"));
  }

  /**
   * The range that follows the key, with about this many rows. The last range has no upper bound.
   */
  public KeySpan rangeAfter(Session session, @Nullable Key key, int count) {
    return rows.firstRows(List.of(session), new KeySpan(key, null), count);
  }

  /** The statement for the rows of one range. */
  public String textFor(KeySpan range) {
    KeyShape key = key();
    return clauses.withCondition(
        statement,
        range.where(key.withColumnSql(i -> reference.sql() + "." + key.parts().get(i).sql())));
  }
}
