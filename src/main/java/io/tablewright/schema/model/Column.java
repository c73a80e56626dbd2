package io.tablewright.schema.model;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.TokenCursor;

/**
 * A column of a table, as the server describes it.
 *
 * @param position the column's index among the table's columns, from zero
 * @param definition the column's line of SHOW CREATE TABLE
 */
public record Column(
    String name,
    int position,
    ColumnType type,
    boolean nullable,
    ValueSource valueSource,
    String definition) {

  /** Where the column's value comes from when an INSERT gives none. */
  public enum ValueSource {
    /** The default is NULL, or the column has no default. */
    NONE,
    CONSTANT,
    EXPRESSION,
    AUTO_INCREMENT,
    VIRTUAL,
    STORED
  }

  public TypeFamily family() {
    return type.family();
  }

  public boolean isGenerated() {
    return valueSource == ValueSource.VIRTUAL || valueSource == ValueSource.STORED;
  }

  public boolean isAutoIncrement() {
    return valueSource == ValueSource.AUTO_INCREMENT;
  }

  /** Whether the column has ON UPDATE CURRENT_TIMESTAMP. */
  public boolean updatesItself() {
    return family().hasDate()
        && Lexer.tokenize(definition).stream().anyMatch(token -> token.is("UPDATE"));
  }

  /**
   * Whether the default is CURRENT_TIMESTAMP, which unlike other expressions has no parentheses
   * around it.
   */
  public boolean defaultsToNow() {
    TokenCursor cursor = new TokenCursor(Lexer.tokenize(definition));
    cursor.until("DEFAULT");
    return cursor.accept("DEFAULT", "CURRENT_TIMESTAMP");
  }

  public String sql() {
    return Sql.name(name);
  }

  /**
   * The definition without AUTO_INCREMENT, which MySQL refuses in a table that has no key on the
   * column.
   */
  public String definitionWithoutAutoIncrement() {
    return isAutoIncrement() ? sql() + " " + type.sql() : definition;
  }

  @Override
  public String toString() {
    return name;
  }
}
