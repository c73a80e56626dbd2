package io.tablewright.schema.catalog;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;

/**
 * The lines that {@link Catalog#definition} adds to a table's own. The ledger stores them, so their
 * text must stay as it is.
 */
public final class DefinitionLines {
  private DefinitionLines() {}

  public static String ofTrigger(Trigger trigger) {
    return "trigger %s (%s)".formatted(trigger.name(), trigger.digest());
  }

  /** For a foreign key by which another table refers to this one. */
  public static String ofChildKey(ForeignKey key) {
    return childKeyPrefix(key.child()) + key.addClause();
  }

  /** Whether {@link #ofChildKey} wrote this stored line for a foreign key of {@code child}. */
  public static boolean isChildKeyOf(TableName child, String line) {
    return line.startsWith(childKeyPrefix(child));
  }

  private static String childKeyPrefix(TableName child) {
    return "%s.%s's foreign key ".formatted(child.database(), child.table());
  }
}
