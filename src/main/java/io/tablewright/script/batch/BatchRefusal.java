package io.tablewright.script.batch;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.lexer.SqlStatement;

/** The problem for a statement that is too large for one transaction, and cannot be cut. */
final class BatchRefusal {
  private BatchRefusal() {}

  /** {@code cause} is a clause, such as "it has LIMIT". */
  static Problem of(SqlStatement statement, String cause) {
    return Problem.failure(
            Reason.UnsupportedStatement,
            "The data statement at %s is too large for one transaction, and cannot run in batches because %s."
                .formatted(statement.place(), cause))
        .atLine(statement.line())
        .nothingChanged()
        .withRemedy(
            "Rewrite it, narrow it with an indexed condition, or run it as it is with strategy"
                + " Direct.");
  }
}
