package io.tablewright.migration.dryrun;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Empty copies of the tables that a migration touches. Where constraints, triggers or views are
 * involved they are in a scratch database, under their own names and among copies of their
 * relatives, so that MySQL judges a statement as it would the real one. Otherwise they are beside
 * the real tables, which takes no further privilege.
 */
public final class ScratchTables {
  private final OwnedDatabase database;
  private final Session session;
  private final Catalog catalog;
  private final MigrationNames names;
  private final boolean usesScratchDatabase;

  /** The place of each name that has one, whether or not a table is there. */
  private final Map<TableName, TableName> scratchNames = new LinkedHashMap<>();

  ScratchTables(OwnedDatabase database, Session session, boolean usesScratchDatabase) {
    this.database = database;
    this.session = session;
    this.usesScratchDatabase = usesScratchDatabase;
    catalog = new Catalog(session);
    names = MigrationNames.of(database);
    if (usesScratchDatabase) {
      Grants.read(session).require(database.endpoint(), names.scratchDatabase());
      session.execute(
          "CREATE DATABASE %s COLLATE %s"
              .formatted(
                  Sql.name(names.scratchDatabase()),
                  Sql.name(session.text("SELECT @@collation_database"))));
    }
  }

  /** Gives the name a place, and returns whether it had none. */
  boolean reserve(TableName real) {
    boolean inOwnDatabase = real.database().equals(database.name());
    TableName scratchName =
        !inOwnDatabase
            ? new TableName(
                usesScratchDatabase ? names.scratchDatabase() : database.name(),
                names.prefix() + "relative_" + scratchNames.size())
            : usesScratchDatabase ? real.in(names.scratchDatabase()) : names.shadow(real);
    return scratchNames.putIfAbsent(real, scratchName) == null;
  }

  public TableName scratchName(TableName name) {
    return scratchNames.getOrDefault(name, name);
  }

  /** Copies a table without its constraints, unless that has been done. */
  void copy(TableName real) {
    if (reserve(real)) {
      session.execute("CREATE TABLE %s LIKE %s".formatted(scratchName(real).sql(), real.sql()));
    }
  }

  /** CREATE TABLE LIKE gives the checks new names. */
  void restoreCheckNames(Table real) {
    if (!real.create().checks().isEmpty()) {
      TableName copy = scratchName(real.name());
      CreateTable.read(session, copy)
          .checks()
          .keySet()
          .forEach(name -> alterInPlace(copy, "DROP CHECK " + Sql.name(name)));
      real.create()
          .checks()
          .values()
          .forEach(check -> session.execute("ALTER TABLE %s ADD %s".formatted(copy.sql(), check)));
    }
  }

  /**
   * Adding a foreign key replaces the index that MySQL once made for it. Where that would change
   * the index's name or place, the index is first made an ordinary one.
   */
  void addForeignKey(ForeignKey real) {
    ForeignKey key = real.between(this::scratchName);
    TableName trial = key.child().sibling(names.prefix() + "trial");
    Table child = catalog.table(key.child());
    session.execute("CREATE TABLE %s LIKE %s".formatted(trial.sql(), key.child().sql()));
    try {
      session.execute(
          "ALTER TABLE %s %s"
              .formatted(
                  trial.sql(),
                  key.between(name -> name.equals(key.child()) ? trial : name).addClause()));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw Problem.failure(
              Reason.UnsupportedTable,
              "Foreign key %s could not be put back after a copy: %s"
                  .formatted(key.name(), realNames(e.unredactedMessage())))
          .withRemedy("Repair it first.");
    }
    boolean indexesUnchanged = catalog.table(trial).indexNames().equals(child.indexNames());
    session.execute("DROP TABLE " + trial.sql());
    if (!indexesUnchanged) {
      pinIndexes(child, List.of(key));
    }
    alterInPlace(key.child(), key.addClause());
  }

  private void pinIndexes(Table child, List<ForeignKey> keys) {
    List<String> clauses = InPlaceDdl.pinIndexes(child, keys);
    if (!clauses.isEmpty()) {
      alterInPlace(child.name(), String.join(", ", clauses));
    }
  }

  /** The foreign keys from and to a table, under their real names. */
  public List<ForeignKey> foreignKeysFromAndTo(TableName real) {
    return !usesScratchDatabase
        ? List.of()
        : Stream.concat(
                catalog.foreignKeysOf(scratchName(real)).stream(),
                catalog.foreignKeysTo(scratchName(real)).stream())
            .map(this::real)
            .toList();
  }

  /** A shadow has no foreign keys until the swap, so that it cannot make anyone's write fail. */
  public void dropForeignKeys(Collection<ForeignKey> keys) {
    InPlaceDdl.byChild(keys.stream().map(key -> key.between(this::scratchName)))
        .forEach(
            (child, childKeys) -> {
              alterInPlace(child, Sql.list(childKeys, ForeignKey::dropClause));
              pinIndexes(catalog.table(child), childKeys);
            });
  }

  /** The copy as it is now, under the real names. */
  public Table read(TableName real) {
    Table copy = catalog.table(scratchName(real));
    return copy.as(real, copy.foreignKeys().stream().map(this::real).toList(), copy.create());
  }

  private ForeignKey real(ForeignKey key) {
    return key.between(
        name ->
            scratchNames.entrySet().stream()
                .filter(scratchName -> scratchName.getValue().equals(name))
                .findFirst()
                .orElseThrow()
                .getKey());
  }

  /** The swap runs such statements under its lock, where a rebuild is out of the question. */
  public void alterInPlace(TableName copy, String clauses) {
    try {
      session.execute(InPlaceDdl.alter(copy, List.of(clauses)));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw Problem.failure(
              Reason.UnsupportedTable,
              "The cutover must run %s on %s without a rebuild, which this server refuses: %s"
                  .formatted(
                      realNames(clauses),
                      realNames(copy.table()),
                      realNames(e.unredactedMessage())))
          .withRemedy("Upgrade MySQL, or use a plain ALTER TABLE.");
    }
  }

  /** Runs the action with the scratch database as the default one. */
  void inScratchDatabase(Runnable action) {
    readInScratchDatabase(
        () -> {
          action.run();
          return true;
        });
  }

  <T> T readInScratchDatabase(Supplier<T> action) {
    session.execute("USE " + Sql.name(names.scratchDatabase()));
    T result = action.get();
    session.execute("USE " + Sql.name(database.name()));
    return result;
  }

  /** The swap cannot go back once it has begun, so the triggers that it will create are tried. */
  public void tryTriggers(TableName real, List<Trigger> triggers) {
    inScratchDatabase(() -> triggers.forEach(trigger -> tryTrigger(real, trigger)));
  }

  private void tryTrigger(TableName real, Trigger trigger) {
    try {
      trigger.tryOn(real.table(), session);
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw Problem.failure(
              Reason.UnsupportedStatement,
              "Trigger %s would not work after the change: %s."
                  .formatted(trigger.name(), realNames(e.unredactedMessage())))
          .withRemedy("Rewrite or drop the trigger first.");
    }
  }

  public void tryGuard() {
    TableName table = new TableName(names.scratchDatabase(), names.prefix() + "trial");
    session.execute(
        "CREATE TABLE %1$s (id INT PRIMARY KEY); %2$s; DROP TABLE %1$s"
            .formatted(
                table.sql(),
                new GuardTrigger(names.prefix() + "guard", table, "INSERT")
                    .create(names.guardSwitch())));
  }

  /**
   * Makes shadows of these tables, drops the rest, and returns where the shadows are. Only a check
   * with a name of its own, which cannot be changed, keeps one in the scratch database.
   */
  public Map<TableName, TableName> keepAsShadows(List<Table> kept) {
    Map<TableName, TableName> shadows = new LinkedHashMap<>();
    for (Table table : kept) {
      shadows.put(
          table.name(),
          names
              .shadow(table.name())
              .in(table.namedChecks().isEmpty() ? database.name() : names.scratchDatabase()));
    }
    if (usesScratchDatabase && !shadows.isEmpty()) {
      session.execute(
          "RENAME TABLE "
              + Sql.list(
                  shadows.entrySet(),
                  shadow -> scratchName(shadow.getKey()).sql() + " TO " + shadow.getValue().sql()));
    }
    List<TableName> rest =
        scratchNames.values().stream()
            .filter(scratchName -> !shadows.containsValue(scratchName))
            .toList();
    if (usesScratchDatabase && kept.stream().allMatch(table -> table.namedChecks().isEmpty())) {
      session.execute("DROP DATABASE " + Sql.name(names.scratchDatabase()));
    } else if (!rest.isEmpty()) {
      session.execute("DROP TABLE IF EXISTS " + Sql.list(rest, TableName::sql));
    }
    return shadows;
  }

  String realNames(String message) {
    String result = message;
    for (Map.Entry<TableName, TableName> scratchName :
        scratchNames.entrySet().stream()
            .sorted(Comparator.comparing(scratchName -> -scratchName.getValue().table().length()))
            .toList()) {
      result = result.replace(scratchName.getValue().table(), scratchName.getKey().table());
    }
    return result.replace(names.scratchDatabase(), database.name());
  }
}
