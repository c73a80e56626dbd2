package io.tablewright.script.session;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.schema.lexer.SqlStatement;

/** Turns MySQL's errors for a user's statement into problems that name its file and line. */
public final class StatementErrors {
  private StatementErrors() {}

  /**
   * Runs the action, which sends the statement. Errors of the server itself are left to the runner.
   */
  public static void translating(SqlStatement statement, Runnable action) {
    try {
      action.run();
    } catch (SqlError e) {
      if (e.isLockConflict()) {
        throw Problem.waiting(
            Reason.TableBusy,
            "The statement at %s waited a second for a lock, and will be tried again."
                .formatted(statement.place()));
      }
      e.throwIfEnvironmental();
      throw refused(statement, e);
    }
  }

  public static Problem refused(SqlStatement statement, SqlError error) {
    // A syntax error quotes only the user's own file.
    String detail =
        error.code() == SqlError.SYNTAX
            ? "a syntax error "
                + error
                    .unredactedMessage()
                    .replaceFirst("(?s)^.*? (near '.{0,60}).*$", "$1")
                    .replaceFirst("(?s)'? at line \\d*$|$", "'")
            : error.summary();
    Reason reason =
        switch (error.code()) {
          case SqlError.DUPLICATE_ENTRY -> Reason.DuplicateKey;
          case 1451, 1452 -> Reason.ForeignKeyViolated;
          case 1048, 1264, 1265, 1292, 1364, 1366, 1406, 3819 -> Reason.InvalidValue;
          default -> Reason.InvalidSql;
        };
    return Problem.failure(
            reason,
            "MySQL refuses the statement at %s with %s."
                .formatted(statement.place(), detail.replaceFirst("\\.$", "")))
        .atLine(statement.line())
        .nothingChanged()
        .withRemedy("Correct the statement.");
  }
}
