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
 * Decides whether a target's existing tables can take a move's rows, and which of their rows are
 * ours.
 */
public final class TargetTableCheck {
  private final OwnedDatabase source;
  private final OwnedDatabase target;
  private final Session session;
  private final ResolvedMove course;
  private final MoveLayout layout;
  private final Set<String> existingTables;
  private final Set<String> tablesWithTriggers = new HashSet<>();
  private final Set<String> fencedTables;
  private final List<FenceTable.Post> lifts;
  private final Map<String, MoveJournal.RowOwnership> ownershipByTable = new HashMap<>();

  public TargetTableCheck(
      OwnedDatabase source,
      OwnedDatabase target,
      Session session,
      ResolvedMove course,
      MoveLayout layout,
      List<FenceTable.Post> carried) {
    this.source = source;
    this.target = target;
    this.session = session;
    this.course = course;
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
    Tenant tenant = course.selection().tenant();
    List<String> names =
        layout.movedTables().stream().map(MoveLayout.MovedTable::nameDuringCopy).toList();
    FenceTriggers fences = new FenceTriggers(target);
    fencedTables = course.isRevert() ? fences.tablesOf(course.revertedWorkId()) : Set.of();
    List<FenceTable.Post> standing = fences.activeFencesOn(names);
    // Whole tables bring their own fences, and what the target remembers of those is out of date.
    lifts =
        tenant != null
            ? standing.stream().filter(post -> tenant.values().contains(post.tenant())).toList()
            : new FenceTable(target.name())
                .read(session).stream()
                    .filter(
                        post ->
                            post.up()
                                && !carried.contains(post)
                                && (standing.contains(post)
                                    || carried.stream()
                                        .anyMatch(other -> other.work().equals(post.work()))))
                    .toList();
    if (!lifts.isEmpty() && course.mode() != Mode.Move) {
      throw Problem.failure(
          Reason.TargetNotEmpty,
          "%s has a fence for these rows (%s), which only a move may lift. Clone them to another database."
              .formatted(target, lifts.get(0).message()));
    }
    for (FenceTable.Post post : lifts) {
      fences.tablesOf(post.work()).stream()
          .filter(table -> !names.contains(table) && !table.startsWith(TableName.OWN_PREFIX))
          .findFirst()
          .ifPresent(
              table -> {
                throw TenantFilterBuilder.invalid(
                    "An earlier move left the tenant fenced in table %s of %s, which this one does not take. Its old rows there would be served again. Include the table."
                        .formatted(table, target));
              });
    }
  }

  /** The fences behind which an earlier move left these rows. */
  public List<FenceTable.Post> fencesToLift() {
    return lifts;
  }

  public boolean exists(MoveLayout.MovedTable item) {
    return existingTables.contains(item.nameDuringCopy());
  }

  /** Throws a {@link Problem} if the table cannot be used. */
  public MoveJournal.RowOwnership ownership(MoveLayout.MovedTable item) {
    return ownershipByTable.computeIfAbsent(item.nameDuringCopy(), _name -> decideOwnership(item));
  }

  private MoveJournal.RowOwnership decideOwnership(MoveLayout.MovedTable item) {
    if (course.isRevert()
        && (!exists(item)
            || isInService(item)
            || (!item.nameDuringCopy().equals(item.finalName())
                && existingTables.contains(item.finalName())))) {
      throw Problem.failure(
          Reason.NotRevertible,
          "Table %s on %s has been dropped or created since the move. Nothing was changed."
              .formatted(item.finalName(), target));
    }
    if (exists(item)) {
      requireUsable(item);
      requireSameTenant(item);
    }
    if (item.rowFilter().isShared()) {
      return MoveJournal.RowOwnership.SHARED;
    }
    if (course.isRevert()) {
      return MoveJournal.RowOwnership.NONE;
    }
    if (item.rowFilter().kind() == RowFilter.Kind.OWNED) {
      return tenantOwnership(item);
    }
    if (!holdsRows(item, "TRUE")) {
      return MoveJournal.RowOwnership.ALL;
    }
    if (item.placement().column() == null
        && course
            .to()
            .sharding()
            .folded(target.server()::fold)
            .referenceTables()
            .contains(item.finalName())) {
      return MoveJournal.RowOwnership.SHARED;
    }
    throw Problem.failure(
        Reason.TargetNotEmpty,
        "Table %s on %s already holds rows. Nothing was changed. Empty or drop it, then raise attempt."
            .formatted(item.nameDuringCopy(), target));
  }

  /** A revert may overwrite a table under its own name only while a fence stands on it. */
  private boolean isInService(MoveLayout.MovedTable item) {
    return course.selection().tenant() == null
        && item.nameDuringCopy().equals(item.finalName())
        && !fencedTables.contains(item.nameDuringCopy());
  }

  /** A fence for the same value in another column is another tenant's. */
  private void requireSameTenant(MoveLayout.MovedTable item) {
    if (lifts.isEmpty() || course.selection().tenant() == null) {
      return;
    }
    new FenceTriggers(target)
        .fencedTenantColumns(layout.definitionOn(target, item))
        .forEach(
            (post, column) -> {
              if (lifts.contains(post) && !column.equals(item.rowFilter().column())) {
                throw TenantFilterBuilder.invalid(
                    "An earlier move left tenant %s fenced by column %s of table %s on %s, and this one chooses its rows otherwise. Use that column, or another target."
                        .formatted(post.tenant(), column, item.nameDuringCopy(), target));
              }
            });
  }

  private MoveJournal.RowOwnership tenantOwnership(MoveLayout.MovedTable item) {
    Map<String, String> newcomers = unfencedValues(item);
    newcomers.forEach(
        (value, condition) -> {
          if (holdsRows(item, condition)) {
            throw Problem.failure(
                Reason.TargetNotEmpty,
                "Table %s on %s already holds rows of tenant %s. Nothing was changed. Remove them, then raise attempt."
                    .formatted(item.nameDuringCopy(), target, value));
          }
        });
    // Rows behind a fence harm nobody, and the move that left them may yet be reverted.
    return newcomers.isEmpty() ? MoveJournal.RowOwnership.NONE : MoveJournal.RowOwnership.TENANT;
  }

  /** The condition for the tenant's rows that are removed if the move is given up. */
  public String removableRowsCondition(MoveLayout.MovedTable item) {
    return ownership(item) == MoveJournal.RowOwnership.TENANT
        ? "(" + String.join(" OR ", unfencedValues(item).values()) + ")"
        : item.rowFilter().condition();
  }

  /** Those of the tenant's values that have no fence on the table, each with its condition. */
  private Map<String, String> unfencedValues(MoveLayout.MovedTable item) {
    List<String> values = requireNonNull(course.selection().tenant()).values();
    List<String> conditions = item.rowFilter().conditionPerValue();
    Map<String, String> newcomers = new LinkedHashMap<>();
    for (int place = 0; place < values.size(); place++) {
      newcomers.put(values.get(place), conditions.get(place));
    }
    new FenceTriggers(target)
        .activeFencesOn(List.of(item.nameDuringCopy()))
        .forEach(post -> newcomers.remove(post.tenant()));
    return newcomers;
  }

  private boolean holdsRows(MoveLayout.MovedTable item, String condition) {
    return exists(item)
        && session
            .first(
                "SELECT 1 FROM %s WHERE %s LIMIT 1"
                    .formatted(Sql.name(item.nameDuringCopy()), condition),
                row -> row.flag(0))
            .isPresent();
  }

  private void requireUsable(MoveLayout.MovedTable item) {
    Tenant tenant = course.selection().tenant();
    if (tablesWithTriggers.contains(item.nameDuringCopy())
        && (tenant == null
            || !tenant.letsTriggersFire(item.nameDuringCopy(), target.server()::fold))) {
      throw Problem.failure(
          Reason.UnsupportedTable,
          "Table %s on %s has triggers, which would fire for the copied rows. %s"
              .formatted(
                  item.nameDuringCopy(),
                  target,
                  tenant == null
                      ? "Drop them; the move brings the source's along."
                      : "List it in tenant.triggersMayFire if they may, then raise attempt."));
    }
    Table expected = layout.definitionOn(target, item);
    Table actual = new Catalog(session).table(expected.name());
    // A retained table's keys have other names, and a key that is cut is the target's own affair.
    Predicate<ForeignKey> compared =
        key ->
            !course.isRevert()
                && layout.splitForeignKeys().stream()
                    .noneMatch(cut -> cut.name().equals(key.name()));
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
