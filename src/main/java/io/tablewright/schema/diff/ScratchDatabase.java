package io.tablewright.schema.diff;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.declaration.DeclaredObject;
import io.tablewright.schema.diff.declaration.DeclaredStatement;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewText;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.CreateTable;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The database in which MySQL is asked what declared statements mean. It is the session's default
 * while it is open. A table is created in it only when something needs that.
 */
final class ScratchDatabase implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ScratchDatabase.class);

  /** What a temporary table cannot have, or does not show. */
  private static final String[] PERMANENT_ONLY = {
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
  private final String real;
  private final String name;
  private final Map<String, DeclaredObject> declared;
  private final Set<String> created = new HashSet<>();
  private boolean encrypted;

  ScratchDatabase(
      OwnedDatabase database, Session session, String name, Map<String, DeclaredObject> declared) {
    this.session = session;
    this.declared = declared;
    server = database.server();
    real = database.name();
    this.name = server.fold(name);
    if (!name.startsWith(TableName.OWN_PREFIX) || this.name.equals(real)) {
      throw new IllegalArgumentException(name + " cannot be a scratch database");
    }
  }

  void open() {
    String collation =
        session.text(
            "SELECT DEFAULT_COLLATION_NAME FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = "
                + Sql.text(real));
    encrypted =
        session
            .first("SHOW CREATE DATABASE " + Sql.name(real), row -> row.text(1))
            .orElseThrow()
            .contains("ENCRYPTION='Y'");
    session.execute(
        "DROP DATABASE IF EXISTS %1$s; CREATE DATABASE %1$s COLLATE %2$s%3$s; USE %1$s"
            .formatted(Sql.name(name), Sql.name(collation), encrypted ? " ENCRYPTION='Y'" : ""));
    LOG.debug("Created scratch database {}", name);
    readPlainly();
  }

  /** Defaults of TIMESTAMP columns are printed as the server's own time zone reads them. */
  private void readPlainly() {
    session.use(server.timeZone(), SqlMode.PLAIN);
  }

  /** What MySQL makes of a declared table. */
  TableDefinition definition(DeclaredObject table) {
    CreateTable printed =
        asTemporary(table)
            .orElseGet(
                () -> {
                  create(table);
                  return TableDefinition.showCreateTable(session, own(table.name()));
                });
    return TableDefinition.of(table.name(), printed);
  }

  /** A temporary table costs a fraction of a real one, and is neither logged nor flushed. */
  Optional<CreateTable> asTemporary(DeclaredObject table) {
    List<Token> body = table.create().tail();
    // The server may add a primary key to a real table that has none.
    if (encrypted
        || created.contains(table.name())
        || TokenText.has(body, PERMANENT_ONLY)
        || !TokenText.has(body, "PRIMARY")) {
      return Optional.empty();
    }
    TableName temporary = own(table.name());
    try {
      execute(table.create().with("CREATE TEMPORARY TABLE", body), temporary);
      table.indexes().forEach(index -> execute(index, temporary));
      return Optional.of(CreateTable.read(session, temporary))
          .filter(printed -> !TableDefinition.mayHideLabels(printed));
    } catch (SqlError e) {
      // A real table may still be accepted, and gives the verdict that counts.
      e.throwIfEnvironmental();
      LOG.debug("MySQL refused {} as a temporary table with error {}", table.name(), e.code());
      return Optional.empty();
    } finally {
      session.execute("DROP TEMPORARY TABLE IF EXISTS " + temporary.sql());
    }
  }

  /** Creates a declared table, unless that is done. */
  void create(DeclaredObject table) {
    if (!created.add(table.name())) {
      return;
    }
    table
        .likeTable()
        .map(server::fold)
        .map(declared::get)
        .filter(model -> !model.isView())
        .ifPresent(this::create);
    run(table.create(), table.name());
    table.indexes().forEach(index -> run(index, table.name()));
  }

  /** Creates an empty likeness of a real table, unless that is done. */
  void createLikeLive(String table) {
    if (created.add(table)) {
      session.execute(
          "CREATE TABLE %s LIKE %s".formatted(own(table).sql(), new TableName(real, table).sql()));
    }
  }

  private void run(DeclaredStatement statement, String table) {
    tryCreate(statement, table)
        .ifPresent(
            refusal -> {
              throw refusal;
            });
  }

  /** Runs the statement for a table or view of this database, and returns any refusal. */
  Optional<Problem> tryCreate(DeclaredStatement statement, String table) {
    try {
      execute(statement, own(table));
      return Optional.empty();
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return Optional.of(statement.toProblem(e, message -> message.replace(name, real)));
    }
  }

  /** Creates a view from what MySQL has printed, and tells whether it could. */
  boolean tryCreate(ViewText text, String view) {
    try {
      session.execute(text.definedBy("").statement(own(view)));
      return true;
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return false;
    }
  }

  private void execute(DeclaredStatement statement, TableName target) {
    session.use(statement.file().timeZone(), statement.file().mode());
    try {
      session.execute(statement.sql(target));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      readPlainly();
      throw e;
    }
    readPlainly();
  }

  ViewText view(String view) {
    return ViewText.read(session, own(view), Set.of(real, name));
  }

  private TableName own(String table) {
    return new TableName(name, table);
  }

  @Override
  public void close() {
    session.use(Session.UTC, SqlMode.PLAIN);
    session.execute("USE %s; DROP DATABASE IF EXISTS %s".formatted(Sql.name(real), Sql.name(name)));
    LOG.debug("Dropped scratch database {}", name);
  }
}
