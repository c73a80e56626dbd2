package io.tablewright.migration.preflight;

import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Table;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Runs the preflight checks of a migration, with one method for each moment at which checks run. To
 * add a check, write a class in this package and call it from one of these methods.
 */
public final class Preflight {
  private Preflight() {}

  /** Checks the names in the statements, before the dry run creates any scratch table. */
  public static void beforeDryRun(
      OwnedDatabase database, Session session, PlanRequest request, ReferencedTables referenced) {
    ReservedNameCheck.require(request, referenced);
    OtherDatabaseGrantsCheck.require(database, session, referenced.withRelatives());
  }

  /** Checks a live table that the plan will drop, or replace with a copy if {@code copied}. */
  public static void forOutgoingTable(Session session, Table table, boolean copied) {
    if (copied) {
      DataDirectoryCheck.require(table);
    }
    HiddenChildTableCheck.require(session, table.name());
  }

  /** Checks the dry run's result, before any shadow table takes its place. */
  public static void beforeShadows(
      OwnedDatabase database,
      PlanRequest request,
      List<PlannedTableChange> changes,
      Collection<TableName> shadows,
      List<GuardTrigger> guards) {
    SwapFilterCheck.require(database, request, changes, shadows, guards);
  }

  /**
   * Checks that the swap can succeed. Runs before the journal is stored, and again before each
   * cutover attempt, because the schema and the grants may change during the copy.
   */
  public static void beforeSwap(OwnedDatabase database, Session session, MigrationJournal journal) {
    SwapPlan swap = journal.swap();
    OtherDatabaseGrantsCheck.require(
        database, session, swap.guards().stream().map(GuardTrigger::table).collect(toSet()));
    swap.outgoing().forEach(outgoing -> HiddenChildTableCheck.require(session, outgoing.table()));
    Set<String> vacated = vacatedNames(swap);
    TableNameConflictCheck.require(database, session, swap, vacated);
    ConstraintNameConflictCheck.require(database, session, swap, vacated);
  }

  /** The risks of the plan that cannot be checked on this server now. */
  public static List<String> warnings(OwnedDatabase database, MigrationJournal journal) {
    return SwapFilterCheck.warnings(database, journal.swap());
  }

  private static Set<String> vacatedNames(SwapPlan swap) {
    Set<String> names = new HashSet<>();
    swap.outgoing().forEach(outgoing -> names.add(outgoing.table().table()));
    swap.displacedViews().forEach(view -> names.add(view.table()));
    swap.incoming().forEach(incoming -> names.add(incoming.stagedName().table()));
    return names;
  }
}
