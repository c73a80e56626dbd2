package io.tablewright.migration.journal;

import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The names of the tables, triggers and scratch database that one migration creates. Running
 * migrations depend on them, so they must not change.
 *
 * @param work the work id, which is part of each name
 */
public record MigrationNames(String database, String work) {
  private static final Pattern RETAINED =
      Pattern.compile(TableName.OWN_PREFIX + "\\p{XDigit}{12}_old_.*", Pattern.DOTALL);

  public static MigrationNames of(OwnedDatabase database) {
    return new MigrationNames(database.name(), database.ledger().work().id());
  }

  /** Whether the name is that of a retained table, of this or any other migration. */
  public static boolean isRetained(String table) {
    return RETAINED.matcher(table).matches();
  }

  /** The prefix of each table and trigger of this migration. */
  public String prefix() {
    return TableName.OWN_PREFIX + work + "_";
  }

  /**
   * The database for the dry run, and for a shadow table that has the same constraint names as its
   * live table: those names must be unique within a database.
   */
  public String scratchDatabase() {
    return TableName.OWN_PREFIX + Digests.of(List.of(work, database));
  }

  public TableName shadow(TableName table) {
    return table.internalName(work, "new");
  }

  public TableName retained(TableName table) {
    return table.internalName(work, "old");
  }

  public TableName keyMap(TableName table) {
    return table.internalName(work, "map");
  }

  /**
   * The empty table that keeps the definition on which the step with this index runs its data
   * statements.
   */
  public TableName stepDefinition(TableName table, int step) {
    return table.internalName(work, "step_" + step);
  }

  /** A name that a table or view has briefly, while tables exchange names in one RENAME. */
  public TableName temporaryName(TableName table) {
    return table.internalName(work, "via");
  }

  /**
   * The sentinel: a helper table that takes part in the swap's RENAME, so that its name shows
   * whether the RENAME has happened where no retained table would.
   */
  public TableName sentinel(boolean swapped) {
    return new TableName(database, prefix() + (swapped ? "after" : "before"));
  }

  public GuardSwitch guardSwitch() {
    return new GuardSwitch(new TableName(database, prefix() + "guards"));
  }
}
