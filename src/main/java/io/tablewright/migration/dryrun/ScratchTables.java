package io.tablewright.migration.dryrun;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.EmptyCopy;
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
import java.util.Set;
import java.util.stream.Stream;

/**
 * Empty copies of the tables that a migration touches, for the dry run.
 *
 * <p>If constraints, triggers or views are involved, the copies are in a scratch database, under
 * their real names and with copies of their foreign-key relatives, so that MySQL judges a statement
 * as it would on the live tables. Otherwise the copies are beside the live tables, under their
 * shadow names, which needs no further privilege.
 *
 * <p>Replicas may filter out either database. So a scratch database is the session's default one
 * until {@link #keepAsShadows}, and no statement names tables of both if that can be avoided.
 */
public final class ScratchTables {
  private final OwnedDatabase database;
  private final Session session;
  private final Catalog catalog;
  private final MigrationNames names;
  private final FilterCheck filters;
  private final boolean usesScratchDatabase;

  /** The scratch name for each real name, whether or not that scratch table exists. */
  private final Map<TableName, TableName> scratchNames = new LinkedHashMap<>();

  ScratchTables(OwnedDatabase database, Session session, boolean usesScratchDatabase) {
    this.database = database;
    this.session = session;
    this.usesScratchDatabase = usesScratchDatabase;
    catalog = new Catalog(session);
    names = MigrationNames.of(database);
    filters = new FilterCheck(database.replicas().get());
    if (usesScratchDatabase) {
      Grants.read(session).require(database.endpoint(), names.scratchDatabase());
      filters.requireDatabaseFor(trialTable());
      session.execute(
          "CREATE DATABASE %1$s COLLATE %2$s; USE %1$s"
              .formatted(
                  Sql.name(names.scratchDatabase()),
                  Sql.name(session.text("SELECT @@collation_database"))));
    }
  }

  /** Assigns a scratch name to a real name. Returns false if it already had one. */
  boolean reserve(TableName real) {
    boolean inOwnDatabase = real.database().equals(database.name());
    TableName scratchName =
        !inOwnDatabase
            ? new TableName(
                usesScratchDatabase ? names.scratchDatabase() : database.name(),
                names.prefix() + "relative_" + scratchNames.size())
            : usesScratchDatabase ? real.in(names.scratchDatabase()) : names.shadow(real);
    TableName other =
        usesScratchDatabase
            ? trialTable()
            : scratchNames.values().stream().findFirst().orElse(scratchName);
    filters.requireAlike(List.of(other, scratchName), "the dry run uses them together");
    return scratchNames.putIfAbsent(real, scratchName) == null;
  }

  private TableName trialTable() {
    return new TableName(names.scratchDatabase(), names.prefix() + "trial");
  }

  FilterCheck filters() {
    return filters;
  }

  public TableName scratchName(TableName name) {
    return scratchNames.getOrDefault(name, name);
  }

  /** The real names of the scratch tables that exist now. */
  List<TableName> existing() {
    return scratchNames.keySet().stream()
        .filter(real -> !catalog.isView(scratchName(real)) && catalog.exists(scratchName(real)))
        .toList();
  }

  /** Creates the empty copy of a table, without foreign keys, unless it exists. */
  void copy(TableName real) {
    if (reserve(real)) {
      new EmptyCopy(session, real, scratchName(real)).create(filters);
    }
  }

  /** Creates an empty table in the live database, with the definition that the copy has now. */
  void keepDefinition(TableName real, TableName name) {
    use(database.name());
    new EmptyCopy(session, scratchName(real), name).create(filters);
    if (usesScratchDatabase) {
      use(names.scratchDatabase());
    }
  }

  /** Gives the copy's CHECK constraints their real names, which an empty copy lacks. */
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
   * Adds a live foreign key to the copies. MySQL then replaces any index that it once created
   * implicitly for that key. If a trial shows that this changes the index's name or position, the
   * index is first turned into an explicit one.
   */
  void addForeignKey(ForeignKey real) {
    ForeignKey key = real.withTables(this::scratchName);
    TableName trial = trialTable();
    Table child = catalog.table(key.child());
    session.execute("CREATE TABLE %s LIKE %s".formatted(trial.sql(), key.child().sql()));
    try {
      session.execute(
          "ALTER TABLE %s %s"
              .formatted(
                  trial.sql(),
                  key.withTables(name -> name.equals(key.child()) ? trial : name).addClause()));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw Problem.failure(
              Reason.UnsupportedTable,
              "Foreign key %s could not be put back after a copy: %s"
                  .formatted(key.name(), realNames(e.unredactedMessage())))
          .withRemedy("Repair the foreign key first.");
    }
    boolean indexesUnchanged = catalog.table(trial).indexNames().equals(child.indexNames());
    session.execute("DROP TABLE " + trial.sql());
    if (!indexesUnchanged) {
      pinIndexes(child, List.of(key));
    }
    alterInPlace(key.child(), key.addClause());
  }

  private void pinIndexes(Table child, List<ForeignKey> keys) {
    List<String> clauses = InPlaceDdl.keepImplicitIndexes(child, keys);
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

  /**
   * Drops foreign keys from the copies. A shadow table has none until the swap, so that it cannot
   * make the application's writes fail.
   */
  public void dropForeignKeys(Collection<ForeignKey> keys) {
    InPlaceDdl.byChild(keys.stream().map(key -> key.withTables(this::scratchName)))
        .forEach(
            (child, childKeys) -> {
              alterInPlace(child, Sql.list(childKeys, ForeignKey::dropClause));
              pinIndexes(catalog.table(child), childKeys);
            });
  }

  /** Reads the copy's current definition, with scratch names replaced by real ones. */
  public Table read(TableName real) {
    Table copy = catalog.table(scratchName(real));
    return copy.as(real, copy.foreignKeys().stream().map(this::real).toList(), copy.create());
  }

  private ForeignKey real(ForeignKey key) {
    return key.withTables(
        name ->
            scratchNames.entrySet().stream()
                .filter(scratchName -> scratchName.getValue().equals(name))
                .findFirst()
                .orElseThrow()
                .getKey());
  }

  /**
   * Alters a copy, and refuses the migration if that needs a rebuild. The swap runs such statements
   * under its lock, where a rebuild would take too long.
   */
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

  /**
   * Creates the triggers on the copy as a trial, because the swap cannot be rolled back once it has
   * begun to move them.
   */
  public void tryTriggers(TableName real, List<Trigger> triggers) {
    triggers.forEach(trigger -> tryTrigger(real, trigger));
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

  /** Creates a guard trigger as a trial, so that a missing privilege shows before the copy. */
  public void tryGuard() {
    TableName table = trialTable();
    session.execute(
        "CREATE TABLE %1$s (id INT PRIMARY KEY); %2$s; DROP TABLE %1$s"
            .formatted(
                table.sql(),
                new GuardTrigger(names.prefix() + "guard", table, "INSERT")
                    .create(names.guardSwitch())));
  }

  /**
   * The name of a table's shadow table. One with a named CHECK constraint stays in the scratch
   * database, because the live table may still hold that name and a check cannot be renamed. A
   * replica may lack that database, so with replicas this is done only if a name is really taken.
   */
  public TableName shadowName(Table table) {
    Set<String> checks = table.namedChecks().keySet();
    boolean staysInScratch =
        !checks.isEmpty()
            && (database.replicas().get().replicas().isEmpty() || isAnyCheckNameTaken(checks));
    return names
        .shadow(table.name())
        .in(staysInScratch ? names.scratchDatabase() : database.name());
  }

  private boolean isAnyCheckNameTaken(Set<String> checks) {
    return session.number(
            "SELECT COUNT(*) FROM information_schema.CHECK_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = %s AND CONSTRAINT_NAME IN (%s)"
                .formatted(Sql.text(database.name()), Sql.list(checks, Sql::text)))
        > 0;
  }

  /**
   * Turns copies into shadow tables and drops the others. The live database is then the default one
   * again.
   *
   * @param shadows the {@link #shadowName} for each real name
   */
  public void keepAsShadows(Map<TableName, TableName> shadows) {
    if (!usesScratchDatabase) {
      dropCopiesExcept(shadows.values());
      return;
    }
    Map<TableName, TableName> leaving = new LinkedHashMap<>();
    shadows.forEach(
        (real, shadow) -> {
          if (shadow.database().equals(database.name())) {
            leaving.put(scratchName(real), shadow);
          } else {
            rename(scratchName(real), shadow);
          }
        });
    use(database.name());
    leaving.forEach(
        (copy, shadow) -> {
          if (!new EmptyCopy(session, copy, shadow).tryCreateAsRenamed()) {
            filters.requireAlike(
                List.of(copy, shadow), "this definition can only be moved with RENAME TABLE");
            rename(copy, shadow);
          }
        });
    if (leaving.size() == shadows.size()) {
      session.execute("DROP DATABASE " + Sql.name(names.scratchDatabase()));
    } else {
      use(names.scratchDatabase());
      dropCopiesExcept(shadows.values());
      use(database.name());
    }
  }

  private void use(String defaultDatabase) {
    session.execute("USE " + Sql.name(defaultDatabase));
  }

  private void rename(TableName from, TableName to) {
    session.execute("RENAME TABLE %s TO %s".formatted(from.sql(), to.sql()));
  }

  private void dropCopiesExcept(Collection<TableName> kept) {
    List<TableName> rest =
        scratchNames.values().stream().filter(name -> !kept.contains(name)).toList();
    if (!rest.isEmpty()) {
      session.execute("DROP TABLE IF EXISTS " + Sql.list(rest, TableName::sql));
    }
  }

  /** Replaces scratch names with real ones in a text for the user, such as an error from MySQL. */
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
