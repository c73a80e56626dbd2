package io.tablewright.script.plan;

import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.script.session.RowLimit;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.DataStatement;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/** Estimates how many of one shard's rows a data statement will examine when its turn comes. */
record ExaminedRows(ScriptShard shard, UserSession user) {
  /**
   * Asks the optimizer on the live tables. They may lack a column that an earlier statement adds,
   * so the fallbacks are a query for the same rows, and then the size of the tables.
   */
  long of(SqlStatement statement, DataStatement data) {
    List<String> texts = new ArrayList<>(List.of(statement.text()));
    TokenCursor cursor = new TokenCursor(data.afterTables());
    cursor.until(data.inserts() ? "SELECT" : "WHERE");
    if (!cursor.atEnd() && data.tables().size() == 1) {
      String rest = statement.source().substring(cursor.peek().start(), statement.end());
      texts.add(data.inserts() ? rest : "SELECT * FROM " + data.tables().get(0).sql() + " " + rest);
    }
    for (String text : texts) {
      OptionalLong rows = new RowLimit(user).tryEstimate(statement, text);
      if (rows.isPresent()) {
        return rows.getAsLong();
      }
    }
    Set<String> live = Set.copyOf(shard.catalog().tables(shard.database().name()));
    return statement.tokens().stream()
        .filter(Token::isName)
        .map(token -> shard.database().table(token.name()))
        .distinct()
        .filter(
            table ->
                live.contains(table.table())
                    && !(data.inserts() && data.tables().contains(table))
                    && !shard.isSmall(table))
        .mapToLong(
            table -> Math.max(RowLimit.MAX_ROWS + 1, shard.catalog().table(table).size().rows()))
        .max()
        .orElse(0);
  }
}
