package io.tablewright.script.plan;

import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.StatementKind;

/** Judges by their text alone whether statements may discard data. */
public final class UnsafeStatements {
  private UnsafeStatements() {}

  /**
   * Whether planning could find that the statements from this position on need {@code allowUnsafe}.
   */
  public static boolean mayBeUnsafe(Script script, int from) {
    return script.partsFrom(from).stream()
        .filter(part -> part.kind() == StatementKind.TABLE_CHANGE)
        .flatMap(part -> DdlScript.parse(part.statements()).stream())
        .anyMatch(
            statement ->
                discardsData(statement)
                    || (statement.kind() == DdlStatement.Kind.ALTER_TABLE
                        && statement.text().tokens().stream()
                            .anyMatch(token -> token.is("MODIFY", "CHANGE", "CONVERT", "ENGINE"))));
  }

  static boolean discardsData(DdlStatement statement) {
    return statement.kind() == DdlStatement.Kind.DROP_TABLE
        || statement.kind() == DdlStatement.Kind.TRUNCATE
        || statement.clauses().discardsData();
  }
}
