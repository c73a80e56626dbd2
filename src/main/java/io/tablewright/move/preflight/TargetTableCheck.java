package io.tablewright.move.preflight;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.layout.DefinitionComparison;
import io.tablewright.move.layout.KeylessTables;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.request.Tenant;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Checks that the tables which a target already has can take a move's rows, and decides which of
 * their rows the move may delete if it is cancelled or fails. It also finds the fences of earlier
 * moves that the cutover must lift. The constructor throws a {@link Problem} if an earlier move's
 * fence is in the way.
 */
public final class TargetTableCheck {
  private final OwnedDatabase source;
  private final OwnedDatabase target;
  private final Session session;
  private final ResolvedMove move;
  private final MoveLayout layout;
  private final Set<String> existingTables;
  private final Set<String> tablesWithTriggers = new HashSet<>();
  private final Set<String> fencedTables;
  private final List<FenceTable.FenceRow> fencesToLift;
  private final Map<String, MoveJournal.RowOwnership> ownershipByTable = new HashMap<>();

  public TargetTableCheck(
      OwnedDatabase source,
      OwnedDatabase target,
      Session session,
      ResolvedMove move,
      MoveLayout layout,
      List<FenceTable.FenceRow> movedFences) {
    this.source = source;
    this.target = target;
    this.session = session;
    this.move = move;
    this.layout = layout;
    Catalog catalog = new Catalog(session);
    existingTables = Set.copyOf(catalog.tablesStartingWith(target.name(), ""));
    catalog
        .triggerTables(target.name())
        .forEach(
            (trigger, table) -> {
              if (!trigger.startsWith(TableName.OWN_PREFIX)) {
                tablesWithTriggers.add(table);
              }
            });
    Tenant tenant = move.selection().tenant();
    List<String> names =
        layout.movedTables().stream().map(MoveLayout.MovedTable::nameDuringCopy).toList();
    FenceTriggers fences = new FenceTriggers(target);
    fencedTables = move.isRevert() ? fences.tablesOf(move.revertedWorkId()) : Set.of();
    List<FenceTable.FenceRow> activeFences = fences.activeFencesOn(names);
    // A tenant's move lifts that tenant's fences. Whole tables bring the source's fences along,
    // so the target's other fences on them are out of date and are lifted.
    fencesToLift =
        tenant != null
            ? activeFences.stream()
                .filter(fenceRow -> tenant.values().contains(fenceRow.tenant()))
                .toList()
            : new FenceTable(target.name())
                .read(session).stream()
                    .filter(
                        fenceRow ->
                            fenceRow.up()
                                && !movedFences.contains(fenceRow)
                                && (activeFences.contains(fenceRow)
                                    || movedFences.stream()
                                        .anyMatch(other -> other.work().equals(fenceRow.work()))))
                    .toList();
    if (!fencesToLift.isEmpty() && move.mode() != Mode.Move) {
      throw Problem.failure(
              Reason.TargetNotEmpty,
              "%s has a fence for these rows (%s), which only a move may lift."
                  .formatted(target, fencesToLift.get(0).message()))
          .withRemedy("Clone them to another database.");
    }
    for (FenceTable.FenceRow fenceRow : fencesToLift) {
      fences.tablesOf(fenceRow.work()).stream()
          .filter(table -> !names.contains(table) && !table.startsWith(TableName.OWN_PREFIX))
          .findFirst()
          .ifPresent(
              table -> {
                throw TenantFilterBuilder.invalid(
                        "An earlier move left the tenant fenced in table %s of %s, which this move does not include. Its old rows there would be served again."
                            .formatted(table, target))
                    .withRemedy("Include the table.");
              });
    }
  }

  /**
   * The fences that earlier moves left on these rows of the target, which the cutover takes down.
   */
  public List<FenceTable.FenceRow> fencesToLift() {
    return fencesToLift;
  }

  public boolean exists(MoveLayout.MovedTable movedTable) {
    return existingTables.contains(movedTable.nameDuringCopy());
  }

  /**
   * Which rows of the table the move will own. Throws a {@link Problem} if the table cannot be
   * used.
   */
  public MoveJournal.RowOwnership ownership(MoveLayout.MovedTable movedTable) {
    return ownershipByTable.computeIfAbsent(
        movedTable.nameDuringCopy(), _name -> decideOwnership(movedTable));
  }

  private MoveJournal.RowOwnership decideOwnership(MoveLayout.MovedTable movedTable) {
    if (move.isRevert()
        && (!exists(movedTable)
            || isInService(movedTable)
            || (!movedTable.nameDuringCopy().equals(movedTable.finalName())
                && existingTables.contains(movedTable.finalName())))) {
      throw Problem.failure(
              Reason.NotRevertible,
              "Table %s on %s has been dropped or created since the move."
                  .formatted(movedTable.finalName(), target))
          .nothingChanged();
    }
    if (exists(movedTable)) {
      requireUsable(movedTable);
      requireSameTenant(movedTable);
    }
    if (movedTable.rowFilter().isShared()) {
      return MoveJournal.RowOwnership.SHARED;
    }
    if (move.isRevert()) {
      return MoveJournal.RowOwnership.NONE;
    }
    if (movedTable.rowFilter().kind() == RowFilter.Kind.OWNED) {
      return tenantOwnership(movedTable);
    }
    if (!holdsRows(movedTable, "TRUE")) {
      return MoveJournal.RowOwnership.ALL;
    }
    if (movedTable.placement().column() == null
        && move.to()
            .sharding()
            .folded(target.server()::fold)
            .referenceTables()
            .contains(movedTable.finalName())) {
      if (!movedTable.definition().hasKey()) {
        throw KeylessTables.refusal(
            movedTable.definition(),
            "A reference table that already holds rows on %s needs a key".formatted(target));
      }
      return MoveJournal.RowOwnership.SHARED;
    }
    throw Problem.failure(
            Reason.TargetNotEmpty,
            "Table %s on %s already holds rows.".formatted(movedTable.nameDuringCopy(), target))
        .nothingChanged()
        .withRemedy("Empty or drop it.")
        .withRetryHint();
  }

  /**
   * Whether the application may be using the table. A revert may overwrite a table under its final
   * name only while the original move's fence triggers are on it.
   */
  private boolean isInService(MoveLayout.MovedTable movedTable) {
    return move.selection().tenant() == null
        && movedTable.nameDuringCopy().equals(movedTable.finalName())
        && !fencedTables.contains(movedTable.nameDuringCopy());
  }

  /**
   * Throws if a fence to be lifted has the tenant's value in a different column, since it then
   * fences another tenant.
   */
  private void requireSameTenant(MoveLayout.MovedTable movedTable) {
    if (fencesToLift.isEmpty() || move.selection().tenant() == null) {
      return;
    }
    new FenceTriggers(target)
        .fencedTenantColumns(layout.definitionOn(target, movedTable))
        .forEach(
            (fenceRow, column) -> {
              if (fencesToLift.contains(fenceRow)
                  && !column.equals(movedTable.rowFilter().column())) {
                throw TenantFilterBuilder.invalid(
                        "An earlier move left tenant %s fenced by column %s of table %s on %s, and this move selects its rows in another way."
                            .formatted(
                                fenceRow.tenant(), column, movedTable.nameDuringCopy(), target))
                    .withRemedy("Use that column, or another target.");
              }
            });
  }

  private MoveJournal.RowOwnership tenantOwnership(MoveLayout.MovedTable movedTable) {
    Map<String, String> unfenced = unfencedValues(movedTable);
    unfenced.forEach(
        (value, condition) -> {
          if (holdsRows(movedTable, condition)) {
            throw Problem.failure(
                    Reason.TargetNotEmpty,
                    "Table %s on %s already holds rows of tenant %s."
                        .formatted(movedTable.nameDuringCopy(), target, value))
                .nothingChanged()
                .withRemedy("Remove them.")
                .withRetryHint();
          }
        });
    // A cancelled move keeps the rows behind a fence: they harm nobody, and the move that left
    // them may still be reverted.
    return unfenced.isEmpty() ? MoveJournal.RowOwnership.NONE : MoveJournal.RowOwnership.TENANT;
  }

  /** The SQL condition for the tenant's rows that are deleted if the move is cancelled or fails. */
  public String removableRowsCondition(MoveLayout.MovedTable movedTable) {
    return ownership(movedTable) == MoveJournal.RowOwnership.TENANT
        ? "(" + String.join(" OR ", unfencedValues(movedTable).values()) + ")"
        : movedTable.rowFilter().condition();
  }

  /** The tenant's values that have no fence on the target's table, each with its SQL condition. */
  private Map<String, String> unfencedValues(MoveLayout.MovedTable movedTable) {
    List<String> values = requireNonNull(move.selection().tenant()).values();
    List<String> conditions = movedTable.rowFilter().conditionPerValue();
    Map<String, String> unfenced = new LinkedHashMap<>();
    for (int i = 0; i < values.size(); i++) {
      unfenced.put(values.get(i), conditions.get(i));
    }
    new FenceTriggers(target)
        .activeFencesOn(List.of(movedTable.nameDuringCopy()))
        .forEach(fenceRow -> unfenced.remove(fenceRow.tenant()));
    return unfenced;
  }

  private boolean holdsRows(MoveLayout.MovedTable movedTable, String condition) {
    return exists(movedTable)
        && session
            .first(
                "SELECT 1 FROM %s WHERE %s LIMIT 1"
                    .formatted(Sql.name(movedTable.nameDuringCopy()), condition),
                row -> row.flag(0))
            .isPresent();
  }

  /**
   * Throws unless an existing table is defined like the source's, and has no trigger that must not
   * fire.
   */
  private void requireUsable(MoveLayout.MovedTable movedTable) {
    Tenant tenant = move.selection().tenant();
    if (tablesWithTriggers.contains(movedTable.nameDuringCopy())
        && (tenant == null
            || !tenant.letsTriggersFire(movedTable.nameDuringCopy(), target.server()::fold))) {
      Problem problem =
          Problem.failure(
              Reason.UnsupportedTable,
              "Table %s on %s has triggers, which would fire for the copied rows."
                  .formatted(movedTable.nameDuringCopy(), target));
      throw tenant == null
          ? problem.withRemedy("Drop them; the move creates the source's triggers there.")
          : problem
              .withRemedy("If they may fire, list the table in tenant.triggersMayFire.")
              .withRetryHint();
    }
    Table expected = layout.definitionOn(target, movedTable);
    Table actual = new Catalog(session).table(expected.name());
    // A revert compares no foreign keys, because a retained table's foreign keys have different
    // names. A split
    // foreign key is not compared either, because the target may define its own.
    Predicate<ForeignKey> compared =
        key ->
            !move.isRevert()
                && layout.splitForeignKeys().stream()
                    .noneMatch(split -> split.name().equals(key.name()));
    DefinitionComparison.requireAlike(
        source,
        List.of(
            expected.as(
                expected.name(),
                expected.foreignKeys().stream().filter(compared).toList(),
                expected.create())),
        target,
        List.of(
            actual.as(
                actual.name(),
                actual.foreignKeys().stream().filter(compared).toList(),
                actual.create())));
  }
}
