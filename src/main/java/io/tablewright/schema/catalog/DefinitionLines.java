package io.tablewright.schema.catalog;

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

  /** The short line that {@link Catalog#definitions} gives a fence trigger. */
  static String ofFenceTrigger(String name) {
    return "trigger " + name;
  }

  /** For a foreign key by which another table refers to this one. */
  public static String ofChildKey(ForeignKey key) {
    return "%s.%s's foreign key %s"
        .formatted(key.child().database(), key.child().table(), key.addClause());
  }
}
