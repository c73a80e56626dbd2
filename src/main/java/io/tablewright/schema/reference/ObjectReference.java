package io.tablewright.schema.reference;

import io.tablewright.mysql.sql.TableName;

/**
 * A table, view or routine that SQL text uses, as it is written there.
 *
 * @param database empty if the text gives none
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
