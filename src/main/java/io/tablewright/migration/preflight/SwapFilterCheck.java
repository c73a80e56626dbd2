package io.tablewright.migration.preflight;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.replica.Replica;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Refuses a swap that a replica's filters would split. A table that is altered in place needs no
 * check, because replicas get the user's own statement.
 */
final class SwapFilterCheck {
  private SwapFilterCheck() {}

  static void require(
      OwnedDatabase database,
      PlanRequest request,
      List<PlannedTableChange> changes,
      Collection<TableName> shadows,
      List<GuardTrigger> guards) {
    MigrationNames names = MigrationNames.of(database);
    FilterCheck filters = new FilterCheck(database.replicas().get());
    Set<TableName> renamed = new LinkedHashSet<>();
    List<TableName> incoming = new ArrayList<>(shadows);
    for (PlannedTableChange change : changes) {
      if (change.isOutgoing()) {
        renamed.addAll(List.of(change.from(), names.retained(change.from())));
      }
      if (change.hasShadow()) {
        renamed.addAll(List.of(change.to(), names.shadow(change.to())));
      } else if (change.currentName != null && !change.to().equals(change.from())) {
        renamed.addAll(List.of(change.from(), change.to()));
      }
      if (change.method == ChangeMethod.Copy) {
        request
            .copyToRevert(change.from())
            .map(request::tableReplacedBy)
            .map(
                old ->
                    old.checks().isEmpty()
                        ? old.retained()
                        : old.retained().in(names.scratchDatabase()))
            .ifPresent(incoming::add);
      }
    }
    if (renamed.isEmpty()) {
      return;
    }
    renamed.add(names.sentinel(false));
    incoming.forEach(table -> renamed.add(table.in(database.name())));
    filters.requireAlike(renamed, "the cutover renames them in one statement");
    renamed.addAll(incoming);
    filters.requireAlike(
        renamed,
        "a copy with a named CHECK constraint must be built in a scratch database, which strategy"
            + " Direct avoids");
    filters.requireDdlFrom(database.name(), guards.stream().map(GuardTrigger::table).toList());
  }

  /** Warns if the swap crosses databases while some replica's filters are unknown. */
  static List<String> warnings(OwnedDatabase database, SwapPlan swap) {
    String scratch = MigrationNames.of(database).scratchDatabase();
    List<Replica> unread =
        database.replicas().get().replicas().stream().filter(replica -> !replica.isRead()).toList();
    return unread.isEmpty()
        ? List.of()
        : Stream.concat(
                swap.incoming().stream()
                    .filter(table -> table.currentName().database().equals(scratch))
                    .map(
                        table ->
                            "the copy of %s has a named CHECK constraint and so is built in a scratch database"
                                .formatted(table.finalName().table())),
                swap.guards().stream()
                    .map(GuardTrigger::table)
                    .filter(table -> !table.database().equals(database.name()))
                    .map(table -> "a foreign key involves " + table))
            .limit(1)
            .map(
                cause ->
                    "Replica %s may stop if it filters by database, because %s. Let Tablewright read its filters before this runs."
                        .formatted(Sql.list(unread, Replica::name), cause))
            .toList();
  }
}
