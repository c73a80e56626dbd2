package io.tablewright.schema.diff;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.EmptyCopy;
import io.tablewright.schema.diff.declaration.DeclaredObject;
import io.tablewright.schema.diff.declaration.DeclaredStatement;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewText;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.program.FunctionStubs;
import io.tablewright.schema.reference.ViewFilterCheck;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A short-lived database in which declared statements are run, to learn what MySQL makes of them.
 * It is the session's default database from {@link #open} to {@link #close}. Tables are created in
 * it only on demand.
 */
final class ScratchDatabase implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ScratchDatabase.class);

  /**
   * Keywords of features that a temporary table cannot have, or that SHOW CREATE TABLE omits for
   * it.
   */
  private static final String[] BASE_TABLE_ONLY = {
    "REFERENCES",
    "PARTITION",
    "FULLTEXT",
    "ROW_FORMAT",
    "KEY_BLOCK_SIZE",
    "TABLESPACE",
    "ENCRYPTION",
    "COMPRESSION",
    "DIRECTORY",
    "AUTOEXTEND_SIZE",
    "ENGINE_ATTRIBUTE",
    "SECONDARY_ENGINE"
  };

  private final Session session;
  private final ServerInfo server;
  private final FilterCheck filters;
  private final String liveDatabase;
  private final String name;
  private final Map<String, DeclaredObject> declared;
  private final Set<String> created = new HashSet<>();
  private boolean encrypted;

  ScratchDatabase(
      OwnedDatabase database, Session session, String name, Map<String, DeclaredObject> declared) {
    this.session = session;
    this.declared = declared;
    server = database.server();
    filters = new FilterCheck(database.replicas().get());
    liveDatabase = database.name();
    this.name = server.fold(name);
    if (!name.startsWith(TableName.OWN_PREFIX) || this.name.equals(liveDatabase)) {
      throw new IllegalArgumentException(name + " cannot be a scratch database");
    }
  }

  /**
   * Creates the database with the live database's collation and encryption, replacing any that a
   * crash left behind.
   */
  void open() {
    String collation =
        session.text(
            "SELECT DEFAULT_COLLATION_NAME FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = "
                + Sql.text(liveDatabase));
    encrypted =
        session
            .first("SHOW CREATE DATABASE " + Sql.name(liveDatabase), row -> row.text(1))
            .orElseThrow()
            .contains("ENCRYPTION='Y'");
    session.execute(
        "DROP DATABASE IF EXISTS %1$s; CREATE DATABASE %1$s COLLATE %2$s%3$s; USE %1$s"
            .formatted(Sql.name(name), Sql.name(collation), encrypted ? " ENCRYPTION='Y'" : ""));
    LOG.debug("Created scratch database {}", name);
    useShowCreateSettings();
  }

  /**
   * Sets the session up for SHOW CREATE. The server's time zone is used, because TIMESTAMP defaults
   * are printed in the session's zone.
   */
  private void useShowCreateSettings() {
    session.setTimeZoneAndSqlMode(server.timeZone(), SqlMode.PLAIN);
  }

  /** The declared table as SHOW CREATE TABLE prints it. */
  TableDefinition definition(DeclaredObject table) {
    CreateTable printed =
        asTemporary(table)
            .orElseGet(
                () -> {
                  create(table);
                  return TableDefinition.showCreateTable(session, scratchName(table.name()));
                });
    return TableDefinition.of(table.name(), printed);
  }

  /**
   * Creates the table as a temporary table and returns its definition. That is much cheaper than a
   * base table, and is neither written to the binlog nor flushed. Empty if a temporary table fails
   * or might differ from a base table.
   */
  Optional<CreateTable> asTemporary(DeclaredObject table) {
    List<Token> body = table.create().tail();
    // The server may generate a primary key for a base table that has none.
    if (encrypted
        || created.contains(table.name())
        || TokenText.has(body, BASE_TABLE_ONLY)
        || !TokenText.has(body, "PRIMARY")) {
      return Optional.empty();
    }
    TableName temporary = scratchName(table.name());
    try {
      execute(table.create().with("CREATE TEMPORARY TABLE", body), temporary);
      table.indexes().forEach(index -> execute(index, temporary));
      return Optional.of(CreateTable.read(session, temporary))
          .filter(printed -> !TableDefinition.mayHideLabels(printed));
    } catch (SqlError e) {
      // MySQL may still accept a base table. If not, the user gets that error.
      e.throwIfEnvironmental();
      LOG.debug("MySQL refused {} as a temporary table with error {}", table.name(), e.code());
      return Optional.empty();
    } finally {
      session.execute("DROP TEMPORARY TABLE IF EXISTS " + temporary.sql());
    }
  }

  /**
   * Creates a declared table, and first the table that it is LIKE. Does nothing the second time.
   */
  void create(DeclaredObject table) {
    if (!created.add(table.name())) {
      return;
    }
    table
        .likeTable()
        .map(server::fold)
        .map(declared::get)
        .filter(likeTable -> !likeTable.isView())
        .ifPresent(this::create);
    run(table.create(), table.name());
    table.indexes().forEach(index -> run(index, table.name()));
  }

  /**
   * Creates an empty copy of a live table, for views to select from. Does nothing the second time.
   */
  void createLikeLive(String table) {
    if (created.add(table)) {
      requireReplicable(table);
      new EmptyCopy(session, new TableName(liveDatabase, table), scratchName(table))
          .create(filters);
    }
  }

  /** Declared objects refer to each other, so a replica must have all of them or none. */
  private void requireReplicable(String table) {
    filters.requireDatabaseFor(scratchName(table));
    filters.requireAlike(
        List.of(scratchName(TableName.OWN_PREFIX), scratchName(table)),
        "the declared schema is tried as a whole");
  }

  private void run(DeclaredStatement statement, String table) {
    tryCreate(statement, table)
        .ifPresent(
            problem -> {
              throw problem;
            });
  }

  /** Runs a declared statement in this database. Returns the problem if MySQL refuses it. */
  Optional<Problem> tryCreate(DeclaredStatement statement, String table) {
    requireReplicable(table);
    ViewFilterCheck.require(
        filters,
        scratchName(table),
        statement.sql(scratchName(table)),
        statement.file().mode(),
        server);
    try {
      execute(statement, scratchName(table));
      return Optional.empty();
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return Optional.of(statement.toProblem(e, message -> message.replace(name, liveDatabase)));
    }
  }

  /** Creates a view from the output of SHOW CREATE VIEW. Returns false if MySQL refuses it. */
  boolean tryCreate(ViewText text, String view) {
    String statement = text.definedBy("").statement(scratchName(view));
    requireReplicable(view);
    ViewFilterCheck.require(filters, scratchName(view), statement, SqlMode.PLAIN, server);
    try {
      session.execute(statement);
      return true;
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return false;
    }
  }

  private void execute(DeclaredStatement statement, TableName target) {
    session.setTimeZoneAndSqlMode(statement.file().timeZone(), statement.file().mode());
    try {
      session.execute(statement.sql(target));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      useShowCreateSettings();
      throw e;
    }
    useShowCreateSettings();
  }

  /** The view as it is printed, with calls of the real functions in place of their stubs. */
  ViewText view(String view, FunctionStubs stubs) {
    return ViewText.parse(
        stubs.withRealNames(new Catalog(session).viewText(scratchName(view))),
        Set.of(liveDatabase, name));
  }

  private TableName scratchName(String table) {
    return new TableName(name, table);
  }

  @Override
  public void close() {
    session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
    session.execute(
        "USE %s; DROP DATABASE IF EXISTS %s".formatted(Sql.name(liveDatabase), Sql.name(name)));
    LOG.debug("Dropped scratch database {}", name);
  }
}
