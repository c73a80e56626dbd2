package io.tablewright.script.session;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.schema.lexer.SqlStatement;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;

/**
 * Tells whether a data statement would examine too many rows for one short transaction. The count
 * is the optimizer's estimate, so that the statement need not run.
 */
public record RowLimit(UserSession user) {
  public static final int MAX_ROWS = 10_000;

  /** Must be called in a transaction, because EXPLAIN may run a stored function that writes. */
  public void require(SqlStatement statement) {
    long rows = estimate(statement, statement.text());
    if (rows > MAX_ROWS) {
      throw tooMany(statement, rows);
    }
  }

  /**
   * Estimates the rows that the text examines, outside a transaction. Empty if MySQL refuses the
   * text.
   */
  public OptionalLong tryEstimate(SqlStatement statement, String text) {
    user.session().execute("START TRANSACTION");
    try {
      return OptionalLong.of(estimate(statement, text));
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return OptionalLong.empty();
    } finally {
      user.session().execute("ROLLBACK");
    }
  }

  private long estimate(SqlStatement statement, String text) {
    Session session = user.session();
    session.execute("SAVEPOINT _tw_explain");
    List<Map<String, String>> steps =
        user.withFileEncoding(
            statement,
            () -> session.query("EXPLAIN FORMAT = TRADITIONAL " + text, ResultRow::byName));
    session.execute("ROLLBACK TO SAVEPOINT _tw_explain");
    double examined = 0;
    Map<String, Double> joinedRows = new HashMap<>();
    for (Map<String, String> step : steps) {
      String query = step.getOrDefault("id", "");
      double rows = number(step, "rows", 0);
      double before = joinedRows.getOrDefault(query, 1.0);
      if (rows > 0) {
        // A hash join reads its table once, and a nested loop once for each row so far.
        examined += step.getOrDefault("extra", "").contains("join buffer") ? rows : before * rows;
        joinedRows.put(query, Math.max(1, before * rows * number(step, "filtered", 100) / 100));
      }
    }
    return (long) examined;
  }

  private static double number(Map<String, String> step, String column, double ifMissing) {
    String text = step.getOrDefault(column, "");
    return text.isEmpty() ? ifMissing : Double.parseDouble(text);
  }

  public static Problem tooMany(SqlStatement statement, long rows) {
    return Problem.failure(
            Reason.UnsupportedStatement,
            String.format(
                Locale.ROOT,
                "The data statement at %s would examine about %,d rows in one transaction, and the"
                    + " limit is %,d.",
                statement.place(),
                rows,
                MAX_ROWS))
        .atLine(statement.line())
        .nothingChanged()
        .withRemedy(
            "To run it in batches, keep other statements out of its transaction, with COMMIT before"
                + " and after it. Or narrow it with an indexed condition, or use strategy Direct.");
  }
}
