package io.tablewright.schema.catalog;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.ForeignKey;
import java.util.List;
import java.util.Map;

/** Reads foreign keys from information_schema, for {@link Catalog}. */
record ForeignKeyReader(Session session) {
  /** The foreign keys that match a condition on REFERENTIAL_CONSTRAINTS, by table and then name. */
  List<ForeignKey> read(String condition) {
    return session
        .query(
            """
            SELECT CONSTRAINT_NAME, CONSTRAINT_SCHEMA, TABLE_NAME, UNIQUE_CONSTRAINT_SCHEMA,
              REFERENCED_TABLE_NAME, DELETE_RULE, UPDATE_RULE
            FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE %s ORDER BY 2, 3, 1\
            """
                .formatted(condition),
            row ->
                new ForeignKey(
                    row.text(0),
                    new TableName(row.text(1), row.text(2)),
                    List.of(),
                    new TableName(row.text(3), row.text(4)),
                    List.of(),
                    row.text(5),
                    row.text(6)))
        .stream()
        .map(this::withColumns)
        .toList();
  }

  private ForeignKey withColumns(ForeignKey key) {
    List<Map.Entry<String, String>> pairs =
        session.query(
            """
            SELECT COLUMN_NAME, REFERENCED_COLUMN_NAME FROM information_schema.KEY_COLUMN_USAGE
            WHERE %s AND CONSTRAINT_NAME = %s AND REFERENCED_COLUMN_NAME IS NOT NULL
            ORDER BY ORDINAL_POSITION\
            """
                .formatted(Catalog.whereTable(key.child()), Sql.text(key.name())),
            row -> Map.entry(row.text(0), row.text(1)));
    return new ForeignKey(
        key.name(),
        key.child(),
        pairs.stream().map(Map.Entry::getKey).toList(),
        key.parent(),
        pairs.stream().map(Map.Entry::getValue).toList(),
        key.onDelete(),
        key.onUpdate());
  }
}
