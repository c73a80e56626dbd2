package io.tablewright.schema.diff.declaration;

import org.jspecify.annotations.Nullable;

/**
 * A hint that something keeps its data under a new name. It is ignored once it is carried out.
 *
 * @param table the declared name of the column's table or, without {@code from}, a table's old name
 * @param from a column's old name
 */
public record RenameHint(String table, @Nullable String from, String to) {
  /** As it is written in a manifest. */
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
