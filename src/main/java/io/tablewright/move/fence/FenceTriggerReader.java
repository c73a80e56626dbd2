package io.tablewright.move.fence;

import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import java.util.List;
import java.util.Optional;

/**
 * Reads the tenant's column from the body of an installed fence trigger.
 *
 * <p>This is the reader of a stored format. Released versions record a fence's column nowhere but
 * in its triggers, and a tenant's fence stays until the tenant returns. So every body that a
 * release has written must stay readable here. The UPDATE and DELETE triggers of a tenant's fence
 * contain {@code CASE OLD.`column` WHEN}; see {@code FenceTriggers.body}.
 */
final class FenceTriggerReader {
  private FenceTriggerReader() {}

  /**
   * Returns nothing for an INSERT trigger, for a fence on whole tables, or if the table lacks the
   * column.
   */
  static Optional<Column> tenantColumn(Trigger trigger, Table table) {
    List<Token> tokens =
        Lexer.tokenize(trigger.body(), SqlMode.parse(trigger.sqlMode()), Integer.MAX_VALUE);
    for (int i = 0; i + 4 < tokens.size(); i++) {
      if (tokens.get(i).is("CASE")
          && tokens.get(i + 1).is("OLD")
          && tokens.get(i + 2).is(".")
          && tokens.get(i + 3).isName()
          && tokens.get(i + 4).is("WHEN")) {
        return table.column(tokens.get(i + 3).name());
      }
    }
    return Optional.empty();
  }
}
