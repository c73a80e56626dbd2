package io.tablewright.schema.diff.declaration;

import org.jspecify.annotations.Nullable;

/**
 * An entry of {@code renames}: a table or a column keeps its data under a new name. A hint that has
 * been applied is ignored.
 *
 * @param table the table of the column or, without {@code from}, the table's old name
 * @param from the column's old name, or null if a table is renamed
 * @param to the new name
 */
public record RenameHint(String table, @Nullable String from, String to) {
  /** The hint as it is written in a manifest. */
  @Override
  public String toString() {
    return identity();
  }

  /** Part of the work's id, so the text must stay as it is. */
  String identity() {
    return "{table: %s%s, to: %s}"
        .formatted(yaml(table), from == null ? "" : ", from: " + yaml(from), yaml(to));
  }

  private static String yaml(String name) {
    boolean plain = name.matches("(?i)(?!(y|n|yes|no|on|off|true|false|null)$)[a-z_]\\w*");
    return plain ? name : "'" + name.replace("'", "''") + "'";
  }
}
