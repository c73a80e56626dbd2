package io.tablewright.migration.journal;

import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.regex.Pattern;

/** What one migration calls the things that it creates. */
public record MigrationNames(String database, String work) {
  private static final Pattern RETAINED =
      Pattern.compile(TableName.OWN_PREFIX + "\\p{XDigit}{12}_old_.*", Pattern.DOTALL);

  public static MigrationNames of(OwnedDatabase database) {
    return new MigrationNames(database.name(), database.ledger().work().id());
  }

  /** Whether some migration, not only this one, has put the table away. */
  public static boolean isRetained(String table) {
    return RETAINED.matcher(table).matches();
  }

  /** The start of the name of each of its tables and triggers. */
  public String prefix() {
    return TableName.OWN_PREFIX + work + "_";
  }

  /**
   * Constraint names are unique in a database, so a second table with the same ones needs another.
   */
  public String scratchDatabase() {
    return TableName.OWN_PREFIX + Digests.of(List.of(work, database));
  }

  public TableName shadow(TableName table) {
    return table.own(work, "new");
  }

  public TableName retained(TableName table) {
    return table.own(work, "old");
  }

  public TableName keyMap(TableName table) {
    return table.own(work, "map");
  }

  /** A name to have for a moment, within one RENAME. */
  public TableName temporaryName(TableName table) {
    return table.own(work, "via");
  }

  /**
   * An empty table that is renamed along with the rest, where nothing else would show that they
   * were.
   */
  public TableName sentinel(boolean swapped) {
    return new TableName(database, prefix() + (swapped ? "after" : "before"));
  }

  public GuardSwitch guardSwitch() {
    return new GuardSwitch(new TableName(database, prefix() + "guards"));
  }
}
