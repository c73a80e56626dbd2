package io.tablewright.migration.rows;

import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.Map;

/**
 * Some rows that a statement can read.
 *
 * @param key the expressions for the key that each row has in the live table
 */
public record SourceRows(String from, String condition, List<String> key) {
  /** All rows of a temporary table, which holds their live keys in these columns. */
  static SourceRows of(TableName temporary, KeyColumns key) {
    return new SourceRows(temporary.sql(), "TRUE", key.nameList());
  }

  /** The FROM and WHERE clauses. */
  public String clauses() {
    return " FROM " + from + " WHERE " + condition;
  }

  public SourceRows and(String extraCondition) {
    return new SourceRows(from, condition + " AND " + extraCondition, key);
  }

  public SourceRows joined(String join) {
    return new SourceRows(from + join, condition, key);
  }

  /** The statement that copies the rows, with an expression for each quoted column of the table. */
  public String insertInto(TableName table, Map<String, String> expressions) {
    return "INSERT INTO %s (%s) SELECT %s%s"
        .formatted(
            table.sql(),
            String.join(", ", expressions.keySet()),
            String.join(", ", expressions.values()),
            clauses());
  }
}
