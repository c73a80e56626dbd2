package io.tablewright.script.session;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.ScriptSplitter;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.script.record.SessionState;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.SetStatement;
import io.tablewright.script.statement.StatementKind;
import io.tablewright.script.statement.StatementRules;
import io.tablewright.script.statement.UserVariables;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;

/** The connection on which one script runs, with what its statements have set there. */
public final class UserSession implements AutoCloseable {
  private static final int READ_ONLY_TRANSACTION = 1792;

  private final OwnedDatabase database;
  private final Session session;
  private final boolean latin1;
  private final Set<String> settings = new TreeSet<>();
  private final Set<String> variables = new TreeSet<>();
  private final Map<String, String> prepared = new TreeMap<>();

  /**
   * Restored statements are prepared only when they are used, since their tables may have changed.
   */
  private final Set<String> notYetPrepared = new HashSet<>();

  private final boolean readsLastInsertId;

  /**
   * Connects, and restores the state.
   *
   * @param latin1 whether the file was decoded from Latin-1
   * @param row the ledger's row that the state comes from
   */
  public UserSession(
      OwnedDatabase database, Script script, boolean latin1, SessionState state, LedgerRow row) {
    this.database = database;
    this.latin1 = latin1;
    settings.addAll(script.settings());
    settings.addAll(state.settings().keySet());
    variables.addAll(script.userVariables());
    variables.addAll(state.variables().keySet());
    readsLastInsertId = script.names().stream().anyMatch("LAST_INSERT_ID"::equalsIgnoreCase);
    prepared.putAll(state.prepared());
    notYetPrepared.addAll(prepared.keySet());
    session = database.userSession();
    try {
      SessionValues.restore(session, state, row);

    } catch (RuntimeException e) {
      session.close();
      throw e;
    }
  }

  public Session session() {
    return session;
  }

  public SessionState state() {
    return SessionValues.read(
        session, settings, variables, Map.copyOf(prepared), readsLastInsertId);
  }

  /** The server's settings, with this session's SQL mode and time zone. */
  public ServerInfo serverSettings() {
    return session
        .first(
            "SELECT @@session.sql_mode, @@session.time_zone",
            row -> database.server().forScript(SqlMode.parse(row.text(0)), row.text(1)))
        .orElseThrow();
  }

  /** Runs a statement, and throws MySQL's {@link SqlError} if it fails. */
  public void execute(SqlStatement statement) {
    TokenCursor cursor = statement.cursor();
    if (cursor.accept("PREPARE")) {
      String name = cursor.next().name().toLowerCase(Locale.ROOT);
      cursor.accept("FROM");
      String source =
          statement
              .source()
              .substring(
                  cursor.peek().start(),
                  statement.tokens().get(statement.tokens().size() - 1).end());
      prepare(name, session.text("SELECT CONVERT(" + source + " USING utf8mb4)"));
      return;
    }
    if (cursor.accept("DEALLOCATE", "PREPARE") || cursor.accept("DROP", "PREPARE")) {
      String name = cursor.next().name().toLowerCase(Locale.ROOT);
      prepared.remove(name);
      if (notYetPrepared.remove(name)) {
        return;
      }
    } else if (cursor.accept("EXECUTE")) {
      String name = cursor.next().name().toLowerCase(Locale.ROOT);
      if (notYetPrepared.contains(name)) {
        prepare(name, prepared.getOrDefault(name, ""));
      }
    }
    execute(statement, statement.text());
    if (!SetStatement.read(statement).assignments().isEmpty()) {
      session.execute(Database.USER_SESSION_SETTINGS);
    }
  }

  /** The statement that an EXECUTE would run, if this is one. */
  public Optional<SqlStatement> executedBy(SqlStatement statement) {
    TokenCursor cursor = statement.cursor();
    String text =
        cursor.accept("EXECUTE")
            ? prepared.getOrDefault(cursor.next().name().toLowerCase(Locale.ROOT), "")
            : "";
    return text.isEmpty()
        ? Optional.empty()
        : ScriptSplitter.split("", text, serverSettings().sqlMode(), database.server().version())
            .stream()
            .findFirst();
  }

  /** Runs another text in the statement's place, such as its EXPLAIN or a part of its rows. */
  public void execute(SqlStatement statement, String text) {
    withFileEncoding(
        statement,
        () -> {
          session.executeDiscardingRows(text);
          return 0;
        });
  }

  /**
   * The driver sends UTF-8, so the server must not read a file's accents as the Latin-1 that it
   * announces.
   */
  <T> T withFileEncoding(SqlStatement statement, Supplier<T> send) {
    if (!latin1 || StandardCharsets.US_ASCII.newEncoder().canEncode(statement.text())) {
      return send.get();
    }
    if (statement.has("_binary", "_latin1")) {
      throw Problem.failure(
              Reason.UnsupportedStatement,
              "At %s, a Latin-1 file has a string with a character set of its own."
                  .formatted(statement.place()))
          .withRemedy("Write that value in hex, as mysqldump --hex-blob does.");
    }
    String announced = session.text("SELECT @@session.character_set_client");
    session.execute("SET character_set_client = utf8mb4");
    T result = send.get();
    session.execute("SET character_set_client = " + Sql.text(announced));
    return result;
  }

  /** Runs a statement that should only change the session. Returns false if it tried to write. */
  public boolean executeIfReadOnly(SqlStatement statement) {
    // MySQL refuses to prepare a write in a read-only transaction, although preparing runs nothing.
    if (statement.tokens().get(0).is("PREPARE")) {
      execute(statement);
      return true;
    }
    session.execute("START TRANSACTION READ ONLY");
    boolean ran = true;
    try {
      execute(statement);
    } catch (SqlError e) {
      if (e.code() != READ_ONLY_TRANSACTION) {
        throw e;
      }
      ran = false;
    }
    session.execute("COMMIT");
    return ran;
  }

  /**
   * The text may come from a variable or from the ledger, so it must pass the rules for any
   * statement.
   */
  private void prepare(String name, String text) {
    ServerInfo server = serverSettings();
    for (SqlStatement statement :
        ScriptSplitter.split("", text, server.sqlMode(), server.version())) {
      StatementKind kind = StatementKind.of(statement);
      SetStatement.read(statement).assignments().stream()
          .map(SetStatement.Assignment::name)
          .filter(SetStatement.RESTORED::contains)
          .forEach(settings::add);
      variables.addAll(UserVariables.in(statement.tokens()));
      try {
        new StatementRules(database.name(), server).require(statement, kind);
      } catch (Problem refusal) {
        throw refusal.withContext("In the text of prepared statement %s:".formatted(name));
      }
    }
    session.execute("SET @_tw_text = " + Sql.text(text));
    session.execute("PREPARE %s FROM @_tw_text".formatted(Sql.name(name)));
    prepared.put(name, text);
    notYetPrepared.remove(name);
  }

  @Override
  public void close() {
    session.close();
  }
}
