package io.tablewright.mysql.connection;

import static java.util.Objects.requireNonNullElse;

import com.mysql.cj.jdbc.JdbcConnection;
import com.mysql.cj.protocol.ServerSessionStateController;
import com.mysql.cj.protocol.ServerSessionStateController.SessionStateChangesListener;
import io.tablewright.common.LogContext;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Logs each DDL statement of one {@link Session}, with its duration or its error.
 *
 * <p>One request may hold many statements, and the driver reads all their results before it
 * returns. But it calls a listener for each result as it arrives, which gives each statement's own
 * time and tells which statement failed. The lines are written once the request has ended.
 *
 * <p>The text of any other statement is never logged, because DML holds row values.
 */
final class DdlLog {
  private static final Logger LOG = LoggerFactory.getLogger(DdlLog.class);
  private static final int MAX_STATEMENT_CHARS = 2_000;

  private static final Set<String> DDL_VERBS =
      Set.of("CREATE", "ALTER", "DROP", "RENAME", "TRUNCATE", "ANALYZE", "OPTIMIZE");
  private static final Set<String> DML_VERBS =
      Set.of("INSERT", "REPLACE", "UPDATE", "DELETE", "SELECT", "WITH", "LOAD");

  /** Group 1 is the name of the table, if the statement creates one. */
  private static final Pattern TEMPORARY_TABLE =
      Pattern.compile("(?i)DROP\\s+TEMPORARY\\s|CREATE\\s+TEMPORARY\\s+TABLE\\s+([^\\s(]+)");

  /** {@code BackupLock} alters a missing table to learn whether DDL is blocked. */
  private static final Pattern BACKUP_LOCK_PROBE =
      Pattern.compile("`" + TableName.OWN_PREFIX + "\\p{XDigit}{12}_missing` FORCE$");

  /** A table's CONNECTION option or a comment may hold a URL with a password. */
  private static final Pattern URL_CREDENTIALS = Pattern.compile("://[^\\s'\"/@]*+@");

  private static final Pattern BLANKS = Pattern.compile("[\\s\\p{Cc}\\u2028\\u2029]+");

  /** One statement of a request. {@code ddl} is its text if that may be logged, or else empty. */
  private record SentStatement(String verb, String ddl) {}

  private final Endpoint endpoint;
  private final Connection connection;

  /** The temporary table created last, which a later ALTER or CREATE INDEX may name. */
  private String temporaryTable = "";

  DdlLog(Endpoint endpoint, Connection connection) {
    this.endpoint = endpoint;
    this.connection = connection;
  }

  /** Runs {@code request}, which sends {@code texts} to the server, and logs the DDL in them. */
  long around(List<String> texts, LongSupplier request) {
    List<SentStatement> statements = statementsIfAnyIsDdl(texts);
    if (statements.isEmpty()) {
      return request.getAsLong();
    }
    // The start of the request, and then the arrival of each result.
    List<Long> times = new ArrayList<>(List.of(System.nanoTime()));
    SessionStateChangesListener listener = _changes -> times.add(System.nanoTime());
    ServerSessionStateController results = stateController();
    results.addSessionStateChangesListener(listener);
    try {
      long count = request.getAsLong();
      LogContext.run(endpoint.identity(), "", () -> logSuccess(statements, times));
      return count;
    } catch (SqlError e) {
      LogContext.run(endpoint.identity(), "", () -> logFailure(statements, times, e));
      throw e;
    } finally {
      results.removeSessionStateChangesListener(listener);
    }
  }

  private ServerSessionStateController stateController() {
    try {
      return connection.unwrap(JdbcConnection.class).getServerSessionStateController();
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }

  private static List<SentStatement> statementsIfAnyIsDdl(List<String> texts) {
    // Most requests are DML of up to a megabyte, which is not worth scanning.
    boolean hasDdl =
        texts.stream()
            .filter(text -> !DML_VERBS.contains(StatementSplitter.verb(text)))
            .flatMap(text -> StatementSplitter.split(text).stream())
            .anyMatch(statement -> DDL_VERBS.contains(StatementSplitter.verb(statement)));
    if (!hasDdl) {
      return List.of();
    }
    List<SentStatement> statements = new ArrayList<>();
    for (String text : texts) {
      // Nothing after DML in the same text is logged, so a misread quote cannot expose a value.
      boolean afterDml = false;
      for (String statement : StatementSplitter.split(text)) {
        String verb = StatementSplitter.verb(statement);
        afterDml |= DML_VERBS.contains(verb);
        statements.add(
            afterDml
                ? new SentStatement("DML", "")
                : new SentStatement(verb, DDL_VERBS.contains(verb) ? statement : ""));
      }
    }
    return statements;
  }

  private void logSuccess(List<SentStatement> statements, List<Long> times) {
    if (times.size() - 1 == statements.size()) {
      logCompleted(statements, times);
      return;
    }
    // The server counted the statements differently, so only the total time is known.
    long millis = millisBetween(times.get(0), System.nanoTime());
    statements.forEach(
        statement -> log(statement, "DDL ran in a request that took " + millis + " ms"));
  }

  private void logCompleted(List<SentStatement> completed, List<Long> times) {
    for (int i = 0; i < completed.size(); i++) {
      log(completed.get(i), "DDL took " + millisBetween(times.get(i), times.get(i + 1)) + " ms");
    }
  }

  private void logFailure(List<SentStatement> statements, List<Long> times, SqlError error) {
    int failed = Math.min(times.size(), statements.size()) - 1;
    long millis = millisBetween(times.get(failed), System.nanoTime());
    logCompleted(statements.subList(0, failed), times);
    // A server that has lost its client still runs the rest of the request.
    String outcome =
        "%s after %d ms%s (%s)"
            .formatted(
                error.isConnectionFailure() ? "got no reply, and may still have run," : "failed",
                millis,
                statements.size() == 1
                    ? ""
                    : " as statement %d of %d".formatted(failed + 1, statements.size()),
                oneLine(error.getMessage()));
    SentStatement statement = statements.get(failed);
    if (statement.ddl().isEmpty()) {
      LOG.atLevel(statements.stream().allMatch(this::isRoutine) ? Level.DEBUG : Level.INFO)
          .log("In a request with DDL, {} {}", statement.verb(), outcome);
    } else {
      log(statement, "DDL " + outcome);
    }
  }

  private void log(SentStatement statement, String outcome) {
    if (statement.ddl().isEmpty()) {
      return;
    }
    Level level = isRoutine(statement) ? Level.DEBUG : Level.INFO;
    Matcher temporary = TEMPORARY_TABLE.matcher(statement.ddl());
    if (temporary.lookingAt()) {
      temporaryTable = requireNonNullElse(temporary.group(1), "");
    }
    if (LOG.isEnabledForLevel(level)) {
      LOG.atLevel(level).log("{}: {}", outcome, oneLine(statement.ddl()));
    }
  }

  /** Whether the statement leaves the server's schema alone. Some such DDL runs for each chunk. */
  private boolean isRoutine(SentStatement statement) {
    String ddl = statement.ddl();
    return ddl.isEmpty()
        || TEMPORARY_TABLE.matcher(ddl).lookingAt()
        || (!temporaryTable.isEmpty() && ddl.contains(temporaryTable))
        || BACKUP_LOCK_PROBE.matcher(ddl).find();
  }

  private static String oneLine(String text) {
    String line =
        BLANKS.matcher(URL_CREDENTIALS.matcher(text).replaceAll("://***@")).replaceAll(" ").strip();
    return line.length() <= MAX_STATEMENT_CHARS
        ? line
        : "%s... (%d more characters)"
            .formatted(line.substring(0, MAX_STATEMENT_CHARS), line.length() - MAX_STATEMENT_CHARS);
  }

  private static long millisBetween(long startNanos, long endNanos) {
    return Duration.ofNanos(endNanos - startNanos).toMillis();
  }
}
