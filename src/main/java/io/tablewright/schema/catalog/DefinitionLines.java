package io.tablewright.schema.catalog;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;

/**
 * Formats the lines for triggers and child foreign keys that {@link Catalog#definition} adds to the
 * output of SHOW CREATE TABLE. The ledger stores these lines, so their text must not change.
 */
public final class DefinitionLines {
  private DefinitionLines() {}

  public static String ofTrigger(Trigger trigger) {
    return "trigger %s (%s)".formatted(trigger.name(), trigger.digest());
  }

  /** The short line that {@link Catalog#definitions} gives a fence trigger. */
  static String ofFenceTrigger(String name) {
    return "trigger " + name;
  }

  /** The line in a parent table's definition for a foreign key that refers to that table. */
  public static String ofChildForeignKey(ForeignKey key) {
    return childKeyPrefix(key.child()) + key.addClause();
  }

  /**
   * Whether {@link #ofChildForeignKey} wrote this stored line for a foreign key of {@code child}.
   */
  public static boolean isChildKeyOf(TableName child, String line) {
    return line.startsWith(childKeyPrefix(child));
  }

  private static String childKeyPrefix(TableName child) {
    return "%s.%s's foreign key ".formatted(child.database(), child.table());
  }
}
