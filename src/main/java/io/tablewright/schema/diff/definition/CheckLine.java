package io.tablewright.schema.diff.definition;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Cursor;
import io.tablewright.schema.lexer.Token;

import java.util.List;

/** A check constraint's line of SHOW CREATE TABLE. */
public record CheckLine(String name, List<Token> condition, boolean enforced) {
  /** Reads what follows CHECK. */
  static CheckLine parse(String name, Cursor cursor) {
    List<Token> condition = cursor.group();
    return new CheckLine(name, condition, !cursor.accept("NOT", "ENFORCED"));
  }

  public CheckLine named(String other) {
    return new CheckLine(other, condition, enforced);
  }

  public String shape() {
    return Tokens.folded(condition);
  }

  public String sql() {
    return "CONSTRAINT %s CHECK %s%s"
        .formatted(Sql.name(name), Tokens.text(condition), enforced ? "" : " NOT ENFORCED");
  }

  public String dropClause() {
    return "DROP CHECK " + Sql.name(name);
  }
}
