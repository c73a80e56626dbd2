package io.tablewright.schema.reference;

import io.tablewright.mysql.sql.TableName;

/**
 * The name of a table, view or routine, as a piece of SQL refers to it.
 *
 * @param database empty if the name is unqualified
 */
public record ObjectReference(Kind kind, String database, String name) {
  /** The namespace in which the name is looked up. */
  public enum Kind {
    /** A table or a view. */
    TABLE,
    /** A stored or a built-in function, which only a server can tell apart. */
    FUNCTION,
    PROCEDURE
  }

  public TableName resolve(String defaultDatabase) {
    return new TableName(database.isEmpty() ? defaultDatabase : database, name);
  }
}
