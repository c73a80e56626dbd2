package io.tablewright.transfer.throttle;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Optional;

/**
 * Measures one primary's load, by {@code Threads_running} and by the user's {@code throttle.query}.
 */
final class ServerLoad implements AutoCloseable {
  private final OwnedDatabase database;
  private final ReconnectingSession querySession;

  private final long furtherDatabaseStreams;

  /** MySQL counts each further database's binlog stream as a running thread, though it is idle. */
  ServerLoad(OwnedDatabase database, long furtherDatabaseStreams) {
    this.furtherDatabaseStreams = furtherDatabaseStreams;
    this.database = database;
    querySession = new ReconnectingSession(database::adHocSession);
  }

  Optional<ThrottleState> threadsRunning(int limit) {
    if (limit == 0) {
      return Optional.empty();
    }
    long running =
        database.read(
                session ->
                    session.number(
                        "SELECT VARIABLE_VALUE FROM performance_schema.global_status WHERE"
                            + " VARIABLE_NAME = 'Threads_running'"))
            - furtherDatabaseStreams;
    return running <= limit
        ? Optional.empty()
        : Optional.of(
            new ThrottleState(
                ThrottleState.Cause.ThreadsRunning,
                "%s has %d threads running, and maxThreadsRunning is %d."
                    .formatted(database, running, limit)));
  }

  /**
   * Runs {@code throttle.query}, and returns a reason to pause if it fails or gives a positive
   * number. No row and NULL count as zero. A result that is not a number is never shown, because it
   * could be a row's data.
   */
  Optional<ThrottleState> query(String sql) {
    if (sql.isBlank()) {
      return Optional.empty();
    }
    try {
      if (!isOneSelect(sql)) {
        return pausedByQuery("must be one SELECT, without INTO.");
      }
      String answer = querySession.read(session -> session.firstCell(sql).orElse(""));
      BigDecimal number =
          answer.isEmpty() ? BigDecimal.ZERO : new BigDecimal(answer, MathContext.DECIMAL128);
      return number.signum() > 0
          ? pausedByQuery("gives %s on %s.".formatted(number, database))
          : Optional.empty();
    } catch (NumberFormatException _text) {
      return pausedByQuery("gives something other than a number on " + database + ".");
    } catch (SqlError e) {
      return pausedByQuery("fails on " + e.toProblem().getMessage());
    } catch (Problem e) {
      return pausedByQuery("cannot be read. " + e.getMessage());
    }
  }

  private boolean isOneSelect(String sql) {
    List<Token> tokens = Lexer.tokenize(sql, SqlMode.PLAIN, database.server().version());
    return !tokens.isEmpty()
        && tokens.get(0).is("SELECT", "WITH", "(")
        && tokens.stream().noneMatch(token -> token.is("INTO"))
        && tokens.subList(0, tokens.size() - 1).stream().noneMatch(token -> token.is(";"));
  }

  private static Optional<ThrottleState> pausedByQuery(String restOfSentence) {
    return Optional.of(
        new ThrottleState(ThrottleState.Cause.Query, "throttle.query " + restOfSentence));
  }

  @Override
  public void close() {
    querySession.close();
  }
}
