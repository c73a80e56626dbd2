package io.tablewright.schema.model;

import io.tablewright.mysql.sql.Sql;

/**
 * A column.
 *
 * @param position from zero
 * @param definition its line of SHOW CREATE TABLE
 */
public record Column(
    String name,
    int position,
    ColumnType type,
    boolean nullable,
    Filling filling,
    String definition) {

  /** Where its value comes from when a statement gives none. */
  public enum Filling {
    /** NULL, or nothing. */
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
    return filling == Filling.VIRTUAL || filling == Filling.STORED;
  }

  public boolean isAutoIncrement() {
    return filling == Filling.AUTO_INCREMENT;
  }

  public String sql() {
    return Sql.name(name);
  }

  /** The definition, for a table that has no key on this column. */
  public String definitionWithoutCounter() {
    return isAutoIncrement() ? sql() + " " + type.sql() : definition;
  }

  @Override
  public String toString() {
    return name;
  }
}
