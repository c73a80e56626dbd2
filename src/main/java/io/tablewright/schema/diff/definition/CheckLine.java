package io.tablewright.schema.diff.definition;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.List;

/** A check constraint's line of SHOW CREATE TABLE. */
public record CheckLine(String name, List<Token> condition, boolean enforced) {
  /** Reads what follows CHECK. */
  static CheckLine parse(String name, TokenCursor cursor) {
    List<Token> condition = cursor.group();
    return new CheckLine(name, condition, !cursor.accept("NOT", "ENFORCED"));
  }

  public CheckLine named(String other) {
    return new CheckLine(other, condition, enforced);
  }

  /** Equal for checks that have the same condition. */
  public String signature() {
    return TokenText.folded(condition);
  }

  public String sql() {
    return "CONSTRAINT %s CHECK %s%s"
        .formatted(Sql.name(name), TokenText.text(condition), enforced ? "" : " NOT ENFORCED");
  }

  public String dropClause() {
    return "DROP CHECK " + Sql.name(name);
  }
}
