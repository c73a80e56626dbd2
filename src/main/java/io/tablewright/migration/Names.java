package io.tablewright.migration;

import io.tablewright.mysql.Digests;
import io.tablewright.mysql.OwnedDatabase;
import io.tablewright.mysql.TableName;
import java.util.List;
import java.util.regex.Pattern;

/** What one migration calls the things that it creates. */
record Names(String database, String work) {
  private static final Pattern RETAINED =
      Pattern.compile(TableName.OWN_PREFIX + "\\p{XDigit}{12}_old_.*", Pattern.DOTALL);

  static Names of(OwnedDatabase database) {
    return new Names(database.name(), database.ledger().work().id());
  }

  /** Whether some migration, not only this one, has put the table away. */
  static boolean isRetained(String table) {
    return RETAINED.matcher(table).matches();
  }

  /** The start of the name of each of its tables and triggers. */
  String prefix() {
    return TableName.OWN_PREFIX + work + "_";
  }

  /**
   * Constraint names are unique in a database, so a second table with the same ones needs another.
   */
  String scratchDatabase() {
    return TableName.OWN_PREFIX + Digests.of(List.of(work, database));
  }

  TableName shadow(TableName table) {
    return table.own(work, "new");
  }

  TableName retained(TableName table) {
    return table.own(work, "old");
  }

  TableName map(TableName table) {
    return table.own(work, "map");
  }

  /** A name to have for a moment, within one RENAME. */
  TableName detour(TableName table) {
    return table.own(work, "via");
  }

  /**
   * An empty table that is renamed along with the rest, where nothing else would show that they
   * were.
   */
  TableName token(boolean swapped) {
    return new TableName(database, prefix() + (swapped ? "after" : "before"));
  }

  GuardSwitch guardSwitch() {
    return new GuardSwitch(new TableName(database, prefix() + "guards"));
  }
}
