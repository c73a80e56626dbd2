package io.tablewright.schema.lint;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** Compares indexes and reads their visibility, for the lint rules. */
final class IndexFacts {
  private IndexFacts() {}

  /**
   * Whether {@code wide} serves every lookup of {@code narrow}, and enforces its uniqueness.
   *
   * @param nameInWide maps a column's name in {@code narrow} to its name in {@code wide}
   */
  static boolean covers(Index wide, Index narrow, UnaryOperator<String> nameInWide) {
    int count = narrow.parts().size();
    if (!narrow.plain() || wide.parts().size() < count) {
      return false;
    }
    if (narrow.unique() && !(wide.unique() && wide.plain() && wide.parts().size() == count)) {
      return false;
    }
    boolean reversed = wide.parts().get(0).descending() != narrow.parts().get(0).descending();
    for (int i = 0; i < count; i++) {
      Index.Part has = wide.parts().get(i);
      Index.Part needs = narrow.parts().get(i);
      boolean longEnough =
          has.prefix() == needs.prefix()
              || (!narrow.unique()
                  && needs.prefix() > 0
                  && (has.prefix() == 0 || has.prefix() > needs.prefix()));
      if (!has.column().name().equalsIgnoreCase(nameInWide.apply(needs.column().name()))
          || !longEnough
          || (has.descending() != needs.descending()) != reversed) {
        return false;
      }
    }
    return true;
  }

  static boolean isVisible(Table table, Index index) {
    return line(table, index).stream().noneMatch(token -> token.is("INVISIBLE"));
  }

  /** The index's line of SHOW CREATE TABLE, without its name. Empty for the primary key. */
  static List<Token> line(Table table, Index index) {
    for (String element : table.create().elements()) {
      TokenCursor cursor = new TokenCursor(Lexer.tokenize(element));
      List<Token> line = new ArrayList<>(cursor.until("KEY"));
      if (line.size() <= 1
          && cursor.accept("KEY")
          && cursor.next().text().equals(Sql.name(index.name()))) {
        line.addAll(cursor.rest());
        return line;
      }
    }
    return List.of();
  }
}
