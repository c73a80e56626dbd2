package io.tablewright.migration.dryrun;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.FunctionStubs;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * An empty copy of a part of a database, in the work's scratch database. A script's statements can
 * be run on it one after another, so that each is planned against the result of those before it.
 */
public final class SchemaCopy {
  private SchemaCopy() {}

  /**
   * Copies the tables and views that have one of the names or a trigger of that name, with their
   * triggers, foreign keys and the tables at the other ends of those.
   *
   * @return the scratch database's name
   */
  public static String create(OwnedDatabase database, Set<String> names) {
    try (Session session = database.ddlSession()) {
      Catalog catalog = new Catalog(session);
      Set<String> wanted = new TreeSet<>();
      names.forEach(name -> wanted.add(database.server().fold(name)));
      catalog
          .triggerTables(database.name())
          .forEach(
              (trigger, table) -> {
                if (names.contains(trigger)) {
                  wanted.add(table);
                }
              });
      List<Table> tables =
          catalog.tables(database.name()).stream()
              .filter(wanted::contains)
              .map(database::table)
              .map(catalog::table)
              .toList();
      ScratchTables scratch = new ScratchTables(database, session, true);
      Set<ForeignKey> keys = new LinkedHashSet<>();
      for (Table table : tables) {
        scratch.copy(table.name());
        scratch.restoreCheckNames(table);
        keys.addAll(table.foreignKeys());
        keys.addAll(catalog.foreignKeysTo(table.name()));
        for (Trigger trigger : Trigger.of(session, table.name())) {
          trigger
              .withoutDefiner()
              .createOn(table.name().table(), new StatementBatch())
              .run(session);
        }
      }
      for (ForeignKey key : keys) {
        if (catalog.exists(key.parent())) {
          scratch.copy(key.child());
          scratch.copy(key.parent());
          scratch.addForeignKey(key);
        }
      }
      new ScratchViews(
              database,
              session,
              scratch,
              Set.copyOf(catalog.views(database.name())),
              FunctionStubs.NONE)
          .copyNamed(wanted);
      return MigrationNames.of(database).scratchDatabase();
    }
  }

  /**
   * Drops the work's scratch database, and the one that a dry run on that database may have left.
   */
  public static void drop(Session session, MigrationNames names) {
    String nested = new MigrationNames(names.scratchDatabase(), names.work()).scratchDatabase();
    for (String name : List.of(nested, names.scratchDatabase())) {
      if (new Catalog(session).hasDatabase(name)) {
        session.execute("DROP DATABASE " + Sql.name(name));
      }
    }
  }
}
