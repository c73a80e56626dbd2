package io.tablewright.move.shared;

import static java.util.stream.Collectors.joining;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The tracking table {@code _tw_<id>_roll_<table>} on one target ("roll" is a stored name, and has
 * nothing to do with rollback). It lists the key of each shared row that the move covers, and
 * whether the move wrote the row or found it there. It changes in the same transaction as the rows.
 */
public record SharedRowTrackingTable(OwnedDatabase target, Table table) {
  static final String WRITTEN = "_tw_written";

  public static TableName name(OwnedDatabase target, String table) {
    return target.table(table).internalName(target.ledger().work().id(), "roll");
  }

  public TableName name() {
    return name(target, table.name().table());
  }

  /** The shared table's key, under the tracking table's column names. */
  KeyShape key() {
    return KeyShape.of(table.requireKey()).withColumnSql(part -> "_tw_key_" + part);
  }

  public String createStatement() {
    List<Index.Part> parts = table.requireKey().parts();
    return "CREATE TABLE IF NOT EXISTS %s (%s, %s BOOL NOT NULL, PRIMARY KEY (%s)) ROW_FORMAT = DYNAMIC"
        .formatted(
            name().sql(),
            Sql.list(
                key().parts(), part -> part.sql() + " " + part.column().type().sql() + " NOT NULL"),
            WRITTEN,
            IntStream.range(0, parts.size())
                .mapToObj(i -> parts.get(i).sql("_tw_key_" + i))
                .collect(joining(", ")));
  }

  String joinCondition() {
    return key().parts().stream()
        .map(part -> part.sql() + " = " + part.column().sql())
        .collect(joining(" AND "));
  }

  /** The SQL condition for the shared table's rows that the move wrote. */
  public String writtenCondition() {
    return "EXISTS (SELECT 1 FROM %s WHERE %s AND %s)"
        .formatted(name().sql(), joinCondition(), WRITTEN);
  }
}
