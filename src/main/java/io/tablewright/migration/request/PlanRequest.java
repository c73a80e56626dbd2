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
 * @param doubts sentences about changes that may not be what was meant
 * @param notes sentences for the plan, about input that is not applied
 * @param undone for a revert, the migration that it takes back
 */
public record PlanRequest(
    List<DdlStatement> statements,
    SqlMode mode,
    Strategy strategy,
    boolean keepsOldData,
    List<String> doubts,
    List<String> notes,
    @Nullable MigrationJournal undone) {
  /** The copy by which the live table was made, if a revert is to fill its predecessor again. */
  public Optional<MigrationJournal.Copy> refills(TableName live) {
    return undone == null
        ? Optional.empty()
        : undone.copies().stream().filter(copy -> copy.to().equals(live)).findFirst();
  }

  /** The table that was dropped, if a revert brings this retained one back. */
  public Optional<MigrationJournal.Departure> revives(TableName retained) {
    return undone == null
        ? Optional.empty()
        : undone.swap().departures().stream()
            .filter(departure -> departure.retained().equals(retained))
            .findFirst();
  }

  /**
   * A revert's statements come in an order that only works unchecked. Its keys are verified later.
   */
  public String foreignKeyChecks() {
    return "SET foreign_key_checks = " + (undone == null ? 1 : 0);
  }
}
