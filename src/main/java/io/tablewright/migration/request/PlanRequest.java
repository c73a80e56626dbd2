package io.tablewright.migration.request;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlStatement;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What is to be planned on one shard.
 *
 * @param mode under which the statements are read
 * @param keepsOldData whether what they discard must stay for a revert
 * @param unsafeWarnings sentences about changes that may not be what was meant
 * @param notes sentences for the plan, about input that is not applied
 * @param revertedJournal for a revert, the migration that it takes back
 */
public record PlanRequest(
    List<DdlStatement> statements,
    SqlMode mode,
    Strategy strategy,
    boolean keepsOldData,
    List<String> unsafeWarnings,
    List<String> notes,
    @Nullable MigrationJournal revertedJournal) {
  /** The copy by which the live table was made, if a revert is to fill its predecessor again. */
  public Optional<MigrationJournal.Copy> copyToRevert(TableName live) {
    return revertedJournal == null
        ? Optional.empty()
        : revertedJournal.copies().stream().filter(copy -> copy.to().equals(live)).findFirst();
  }

  /** The table that was dropped, if a revert brings this retained one back. */
  public Optional<MigrationJournal.OutgoingTable> tableToRestore(TableName retained) {
    return revertedJournal == null
        ? Optional.empty()
        : revertedJournal.swap().outgoing().stream()
            .filter(outgoing -> outgoing.retained().equals(retained))
            .findFirst();
  }

  /**
   * A revert's statements come in an order that only works unchecked. Its keys are verified later.
   */
  public String foreignKeyChecks() {
    return "SET foreign_key_checks = " + (revertedJournal == null ? 1 : 0);
  }
}
