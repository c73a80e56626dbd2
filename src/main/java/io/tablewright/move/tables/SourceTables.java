package io.tablewright.move.tables;

import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.request.Tenant;
import io.tablewright.move.revert.MoveRevertPlanner;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The move's tables on one source: which of them leave, and by what kind of fence. */
public record SourceTables(MoveShard site, ResolvedMove course) {
  /** Checkpoints count the tables, so a new one voids them, and is copied by the verification. */
  public void prepare(MoveLayout layout, String sharding) {
    if (site.stage() == Ledger.Stage.PREPARED
        && site.journal().definitions().keySet().containsAll(layout.names())) {
      return;
    }
    Tenant tenant = course.selection().tenant();
    Set<String> kept =
        course.isRevert() && tenant == null
            ? MoveRevertPlanner.tablesKeptBy(site.database(), course.selection())
            : Set.of();
    List<MoveLayout.MovedTable> going =
        layout.movedTables().stream().filter(item -> !kept.contains(item.name())).toList();
    Fence.Kind fencing =
        course.mode() != Mode.Move || going.isEmpty()
            ? Fence.Kind.NONE
            : fencesByTriggers(course, layout) ? Fence.Kind.TRIGGERS : Fence.Kind.RENAME;
    MoveJournal.SourcePlan leaving =
        new MoveJournal.SourcePlan(
            fencing,
            going.stream()
                .collect(toMap(MoveLayout.MovedTable::name, MoveLayout.MovedTable::finalName)),
            layout.movedTables().stream()
                .filter(item -> item.rowFilter().kind() == RowFilter.Kind.OWNED)
                .collect(
                    toMap(
                        MoveLayout.MovedTable::name, item -> item.rowFilter().conditionPerValue())),
            tenant == null ? layout.foreignKeysToUnmovedTables(site.database()) : List.of());
    site.record(
        Ledger.Stage.PLANNING,
        MoveJournal.ofSource(
            Map.of(),
            sharding,
            fencing == Fence.Kind.TRIGGERS ? leaving : MoveJournal.SourcePlan.NOTHING));
    if (fencing == Fence.Kind.TRIGGERS) {
      new FenceTriggers(site.database()).install(going, tenant, course.targetKeyspace());
    }
    site.record(
        Ledger.Stage.PREPARED,
        MoveJournal.ofSource(site.readDefinitions(layout.names()), sharding, leaving));
  }

  public static boolean fencesByTriggers(ResolvedMove course, MoveLayout layout) {
    return course.mode() == Mode.Move
        && (course.selection().tenant() != null
            || layout.movedTables().size() > Fence.MAX_TABLES_PER_RENAME);
  }

  public void requireNoNewTable(MoveLayout layout) {
    OwnedDatabase source = site.database();
    if (course.isRevert()) {
      MoveRevertPlanner.requireNoLaterTable(source, course);
    }
    Set<String> known = Set.copyOf(layout.names());
    MoveLayout.namesOn(source, course).stream()
        .filter(table -> !known.contains(table))
        .findFirst()
        .ifPresent(
            table -> {
              throw Problem.waiting(
                  Reason.DefinitionChanged,
                  "Table %s was created on %s, and is being added to the move."
                      .formatted(table, source));
            });
  }

  /** Removes the triggers of a fence that is down. */
  public void discard() {
    if (new Fence(site).kind() == Fence.Kind.TRIGGERS) {
      site.record(Ledger.Stage.PLANNING, site.journal());
      new FenceTriggers(site.database()).removeIfDown(Set.of(site.database().ledger().work().id()));
    }
  }
}
