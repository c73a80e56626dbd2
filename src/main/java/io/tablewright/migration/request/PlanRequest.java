package io.tablewright.migration.request;

import static java.util.Objects.requireNonNull;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.diff.ProgramDiff;
import io.tablewright.schema.program.ProgramChange;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The statements to plan on one shard, with the options that affect the plan.
 *
 * @param mode the SQL mode under which the statements are parsed and run
 * @param keepsOldData whether data that the statements discard must be retained for a revert
 * @param unsafeWarnings sentences about changes that may be unintended, and so need {@code
 *     allowUnsafe}
 * @param notes sentences for the plan, about input that is not applied
 * @param revertedJournal for a revert, the journal of the migration that it undoes
 */
public record PlanRequest(
    List<DdlStatement> statements,
    SqlMode mode,
    DdlSettings settings,
    Strategy strategy,
    boolean keepsOldData,
    List<String> unsafeWarnings,
    List<String> notes,
    @Nullable MigrationJournal revertedJournal,
    ProgramDiff programs) {
  /** A request without a declared schema's stored programs. */
  public PlanRequest(
      List<DdlStatement> statements,
      SqlMode mode,
      DdlSettings settings,
      Strategy strategy,
      boolean keepsOldData,
      List<String> unsafeWarnings,
      List<String> notes,
      @Nullable MigrationJournal revertedJournal) {
    this(
        statements,
        mode,
        settings,
        strategy,
        keepsOldData,
        unsafeWarnings,
        notes,
        revertedJournal,
        ProgramDiff.NONE);
  }

  /** This request with changes to stored programs. Pruning one needs {@code allowUnsafe}. */
  public PlanRequest withPrograms(ProgramDiff diff) {
    return new PlanRequest(
        diff.around(statements),
        mode,
        settings,
        strategy,
        keepsOldData,
        Stream.concat(
                unsafeWarnings.stream(),
                diff.pruned().stream().map(name -> "The change drops " + name + "."))
            .toList(),
        notes,
        revertedJournal,
        diff);
  }

  /** In a revert, the original migration's copy that produced this live table, if there was one. */
  public Optional<MigrationJournal.Copy> copyToRevert(TableName live) {
    return revertedJournal == null
        ? Optional.empty()
        : revertedJournal.copies().stream().filter(copy -> copy.to().equals(live)).findFirst();
  }

  /**
   * Like {@link #copyToRevert}, if the revert brings that copy's retained table up to date. After
   * data statements it only reads the retained table, which has the only record of the old rows.
   */
  public Optional<MigrationJournal.Copy> copyToRefill(TableName live) {
    return copyToRevert(live).filter(copy -> copy.data() == null);
  }

  /** In a revert, the table that one of the reverted migration's copies replaced. */
  public MigrationJournal.OutgoingTable tableReplacedBy(MigrationJournal.Copy copy) {
    return requireNonNull(revertedJournal).swap().outgoing().stream()
        .filter(outgoing -> outgoing.table().equals(copy.from()))
        .findFirst()
        .orElseThrow();
  }

  /** In a revert, the dropped table that now has this retained name, if there is one. */
  public Optional<MigrationJournal.OutgoingTable> tableToRestore(TableName retained) {
    return revertedJournal == null
        ? Optional.empty()
        : revertedJournal.swap().outgoing().stream()
            .filter(outgoing -> outgoing.retained().equals(retained))
            .findFirst();
  }

  /**
   * The SET statement to run first. A revert's statements come in an order that only works with the
   * checks off, and verification checks its foreign keys later.
   */
  public String foreignKeyChecks() {
    return "SET foreign_key_checks = "
        + (revertedJournal == null && settings.foreignKeyChecks() ? 1 : 0);
  }

  /** The changed programs that the views of the dry run may call. */
  public List<ProgramChange> programsForViews() {
    return statements.stream().anyMatch(DdlStatement::concernsViews)
        ? programs.changes()
        : List.of();
  }
}
