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

/** Asks one primary how busy it is. */
final class ServerLoad implements AutoCloseable {
  private final OwnedDatabase database;
  private final ReconnectingSession visit;

  ServerLoad(OwnedDatabase database) {
    this.database = database;
    visit = new ReconnectingSession(database::visit);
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
                        + " VARIABLE_NAME = 'Threads_running'"));
    return running <= limit
        ? Optional.empty()
        : Optional.of(
            new ThrottleState(
                ThrottleState.Cause.ThreadsRunning,
                "%s has %d threads running, and maxThreadsRunning is %d."
                    .formatted(database, running, limit)));
  }

  /** No row and NULL count as zero. Nothing but a number is ever shown of the answer. */
  Optional<ThrottleState> query(String sql) {
    if (sql.isBlank()) {
      return Optional.empty();
    }
    try {
      if (!isOneSelect(sql)) {
        return said("must be one SELECT, without INTO");
      }
      String answer = visit.read(session -> session.glance(sql).orElse(""));
      BigDecimal number =
          answer.isEmpty() ? BigDecimal.ZERO : new BigDecimal(answer, MathContext.DECIMAL128);
      return number.signum() > 0
          ? said("gives %s on %s".formatted(number, database))
          : Optional.empty();
    } catch (NumberFormatException _text) {
      return said("gives something other than a number on " + database);
    } catch (SqlError e) {
      return said("fails on " + e.toProblem().getMessage());
    } catch (Problem e) {
      return said("cannot be read. " + e.getMessage());
    }
  }

  private boolean isOneSelect(String sql) {
    List<Token> tokens = Lexer.tokenize(sql, SqlMode.PLAIN, database.server().version());
    return !tokens.isEmpty()
        && tokens.get(0).is("SELECT", "WITH", "(")
        && tokens.stream().noneMatch(token -> token.is("INTO"))
        && tokens.subList(0, tokens.size() - 1).stream().noneMatch(token -> token.is(";"));
  }

  private static Optional<ThrottleState> said(String what) {
    return Optional.of(
        new ThrottleState(
            ThrottleState.Cause.Query, "throttle.query " + what + (what.endsWith(".") ? "" : ".")));
  }

  @Override
  public void close() {
    visit.close();
  }
}
