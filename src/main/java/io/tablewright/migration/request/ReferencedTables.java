package io.tablewright.migration.request;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The live tables that a migration's statements name, with their triggers and foreign keys.
 *
 * @param named every name in the statements, whether or not such a table exists
 * @param views the names of all views in the database
 * @param triggers the triggers of each table that a statement changes
 * @param keys the foreign keys from and to the tables that a statement changes
 */
public record ReferencedTables(
    Set<TableName> named,
    Map<TableName, Table> tables,
    Set<String> views,
    Map<TableName, List<Trigger>> triggers,
    List<ForeignKey> keys) {
  private static final Pattern SIMPLE_NAME = Pattern.compile("[\\w$-]{1,64}");

  public static ReferencedTables read(
      OwnedDatabase database, Session session, List<DdlStatement> statements) {
    Catalog catalog = new Catalog(session);
    Set<TableName> named = new LinkedHashSet<>();
    statements.forEach(statement -> named.addAll(statement.tables()));
    Set<TableName> changed =
        statements.stream()
            .flatMap(statement -> statement.targets().stream())
            .collect(Collectors.toCollection(HashSet::new));
    Map<String, String> triggerTables =
        statements.stream().anyMatch(statement -> statement.trigger() != null)
            ? catalog.triggerTables(database.name())
            : Map.of();
    for (DdlStatement statement : statements) {
      String table =
          statement.trigger() == null ? null : triggerTables.get(statement.trigger().name());
      if (table != null && statement.kind() == DdlStatement.Kind.DROP_TRIGGER) {
        named.add(database.table(table));
        changed.add(database.table(table));
      }
    }
    Set<String> existing = Set.copyOf(catalog.tablesStartingWith(database.name(), ""));
    Map<TableName, Table> tables = new LinkedHashMap<>();
    Map<TableName, List<Trigger>> triggers = new HashMap<>();
    Set<ForeignKey> keys = new LinkedHashSet<>();
    for (TableName name : named) {
      if (!name.database().equals(database.name()) || existing.contains(name.table())) {
        Table table = catalog.table(name);
        tables.put(name, table);
        if (changed.contains(name)) {
          triggers.put(name, Trigger.of(session, name));
          keys.addAll(table.foreignKeys());
          keys.addAll(catalog.foreignKeysTo(name));
        }
      }
    }
    return new ReferencedTables(
        named, tables, Set.copyOf(catalog.views(database.name())), triggers, List.copyOf(keys));
  }

  /** The named tables, plus those that a foreign key ties to a changed table. */
  public Set<TableName> withRelatives() {
    Set<TableName> all = new LinkedHashSet<>(named);
    keys.forEach(key -> all.addAll(List.of(key.child(), key.parent())));
    return all;
  }

  public List<Trigger> triggersOf(TableName table) {
    return triggers.getOrDefault(table, List.of());
  }

  /**
   * Whether the dry run needs a scratch database, because MySQL would judge the statements
   * differently on copies that have other names than the live tables.
   */
  public boolean needsScratchDatabase(List<DdlStatement> statements) {
    return !keys.isEmpty()
        || triggers.values().stream().anyMatch(own -> !own.isEmpty())
        || tables.values().stream().anyMatch(table -> !table.create().checks().isEmpty())
        || statements.stream()
            .anyMatch(
                statement ->
                    statement.concernsViews()
                        || statement.trigger() != null
                        || statement.mayAddConstraints())
        || named.stream()
            .anyMatch(
                name ->
                    !tables.containsKey(name)
                        && (views.contains(name.table())
                            || !SIMPLE_NAME.matcher(name.table()).matches()));
  }
}
