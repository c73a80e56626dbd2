package io.tablewright.script.batch;

import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.script.statement.DataClauses;
import io.tablewright.script.statement.StatementRules;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Refuses a data statement whose text alone shows that batches would give another result. */
final class BatchSyntax {
  /** With these, a row's result depends on the other rows of the statement. */
  private static final String[] CLAUSES_OVER_ALL_ROWS =
      "WITH LIMIT ORDER GROUP HAVING WINDOW UNION EXCEPT INTERSECT DISTINCT DISTINCTROW".split(" ");

  private static final Set<String> AGGREGATES =
      Set.of(
          ("avg bit_and bit_or bit_xor count group_concat json_arrayagg json_objectagg max min"
                  + " st_collect std stddev stddev_pop stddev_samp sum var_pop var_samp variance")
              .split(" "));

  private BatchSyntax() {}

  static void requireRowByRow(SqlStatement statement) {
    List<Token> tokens = statement.tokens();
    int clause = DataClauses.find(tokens, 0, CLAUSES_OVER_ALL_ROWS);
    if (clause < tokens.size()) {
      throw BatchRefusal.of(
          statement, "it has " + tokens.get(clause).text().toUpperCase(Locale.ROOT));
    }
    for (int i = 1; i < tokens.size(); i++) {
      if (tokens.get(i - 1).text().equals(":")
          && tokens.get(i).is("=")
          && assignsVariable(tokens, i)) {
        throw BatchRefusal.of(statement, "it assigns a user variable");
      }
    }
    if (StatementRules.calls(statement, Set.of("last_insert_id"))) {
      throw BatchRefusal.of(statement, "each batch could change LAST_INSERT_ID()")
          .withRemedy("Put that value in a user variable first.");
    }
    for (int i = 2; i < tokens.size(); i++) {
      if (tokens.get(i - 2).is("RAND") && tokens.get(i - 1).is("(") && !tokens.get(i).is(")")) {
        throw BatchRefusal.of(statement, "RAND with a seed would start again in each batch");
      }
    }
    if (!tokens.get(0).is("INSERT", "REPLACE")) {
      return;
    }
    if (statement.has("OVER") || StatementRules.calls(statement, AGGREGATES)) {
      throw BatchRefusal.of(statement, "it has an aggregate or a window function");
    }
    for (int i = DataClauses.find(tokens, 0, "RIGHT", "FOR", "LOCK");
        i + 1 < tokens.size();
        i = DataClauses.find(tokens, i + 1, "RIGHT", "FOR", "LOCK")) {
      if (!tokens.get(i + 1).is("(")) {
        throw BatchRefusal.of(
            statement, "it has %s %s".formatted(tokens.get(i).text(), tokens.get(i + 1).text()));
      }
    }
  }

  /** A SET clause may use {@code :=} for a column too. A variable's name may hold dots. */
  private static boolean assignsVariable(List<Token> tokens, int equalsSign) {
    int name = equalsSign - 2;
    while (name > 1 && tokens.get(name - 1).is(".")) {
      name -= 2;
    }
    return name > 0 && tokens.get(name - 1).is("@");
  }
}
