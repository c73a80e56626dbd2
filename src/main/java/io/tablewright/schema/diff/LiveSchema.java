package io.tablewright.schema.diff;

import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.ViewText;
import io.tablewright.schema.model.CreateTable;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Read-only access to the tables and views of the user's database, without Tablewright's own. */
record LiveSchema(Session session, String database, Set<String> tables, Set<String> views) {
  static LiveSchema read(Session session, String database) {
    Set<String> tables = new TreeSet<>();
    Set<String> views = new TreeSet<>();
    session
        .query(
            "SHOW FULL TABLES FROM " + Sql.name(database),
            row -> Map.entry(row.text(0), row.text(1)))
        .stream()
        .filter(entry -> !entry.getKey().startsWith(TableName.OWN_PREFIX))
        .forEach(entry -> (entry.getValue().equals("VIEW") ? views : tables).add(entry.getKey()));
    return new LiveSchema(session, database, tables, views);
  }

  CreateTable table(String name) {
    return TableDefinition.showCreateTable(session, new TableName(database, name));
  }

  ViewText view(String name) {
    return ViewText.read(session, new TableName(database, name), Set.of(database));
  }

  /** The columns that other tables' foreign keys refer to. */
  Set<String> referencedColumns(String table) {
    return new Catalog(session)
        .foreignKeysTo(new TableName(database, table)).stream()
            .flatMap(key -> key.parentColumns().stream())
            .collect(toSet());
  }

  /** The names of the stored functions, in lower case. */
  Set<String> functions() {
    return new Catalog(session).functions(database);
  }
}
