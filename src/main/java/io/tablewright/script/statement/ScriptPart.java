package io.tablewright.script.statement;

import io.tablewright.schema.lexer.SqlStatement;
import java.util.List;

/**
 * Consecutive statements of a script that run as one step.
 *
 * @param from the position of the first statement
 * @param to the position after the last
 * @param statements without those that are not sent, such as BEGIN
 */
public record ScriptPart(StatementKind kind, int from, int to, List<SqlStatement> statements) {
  public SqlStatement first() {
    return statements.get(0);
  }

  /** Only such a part may run in batches, since those would break up a transaction. */
  public boolean isOneDataStatement() {
    return statements.size() == 1 && StatementKind.of(first()) == StatementKind.DATA;
  }
}
