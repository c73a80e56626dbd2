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
  private final Set<String> present;
  private final Set<String> withTriggers = new HashSet<>();
  private final Set<String> retained;
  private final List<FenceTable.Post> lifts;
  private final Map<String, MoveJournal.Holding> holdings = new HashMap<>();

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
    present = Set.copyOf(catalog.tablesStartingWith(target.name(), ""));
    catalog
        .triggerTables(target.name())
        .forEach(
            (trigger, table) -> {
              if (!trigger.startsWith(TableName.OWN_PREFIX)) {
                withTriggers.add(table);
              }
            });
    Tenant tenant = course.cargo().tenant();
    List<String> names = layout.items().stream().map(MoveLayout.Item::waitsAs).toList();
    FenceTriggers fences = new FenceTriggers(target);
    retained = course.reverts() ? fences.tablesOf(course.undoneWork()) : Set.of();
    List<FenceTable.Post> standing = fences.standing(names);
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
  public List<FenceTable.Post> lifts() {
    return lifts;
  }

  public boolean exists(MoveLayout.Item item) {
    return present.contains(item.waitsAs());
  }

  /** Throws a {@link Problem} if the table cannot be used. */
  public MoveJournal.Holding holding(MoveLayout.Item item) {
    return holdings.computeIfAbsent(item.waitsAs(), _name -> decide(item));
  }

  private MoveJournal.Holding decide(MoveLayout.Item item) {
    if (course.reverts()
        && (!exists(item)
            || isInService(item)
            || (!item.waitsAs().equals(item.arrivesAs()) && present.contains(item.arrivesAs())))) {
      throw Problem.failure(
          Reason.NotRevertible,
          "Table %s on %s has been dropped or created since the move. Nothing was changed."
              .formatted(item.arrivesAs(), target));
    }
    if (exists(item)) {
      requireUsable(item);
      requireSameTenant(item);
    }
    if (item.share().isShared()) {
      return MoveJournal.Holding.LISTED;
    }
    if (course.reverts()) {
      return MoveJournal.Holding.NONE;
    }
    if (item.share().kind() == RowFilter.Kind.OWNED) {
      return ofTenant(item);
    }
    if (!holdsRows(item, "TRUE")) {
      return MoveJournal.Holding.ALL;
    }
    if (item.placement().column() == null
        && course
            .to()
            .sharding()
            .folded(target.server()::fold)
            .referenceTables()
            .contains(item.arrivesAs())) {
      return MoveJournal.Holding.LISTED;
    }
    throw Problem.failure(
        Reason.TargetNotEmpty,
        "Table %s on %s already holds rows. Nothing was changed. Empty or drop it, then raise attempt."
            .formatted(item.waitsAs(), target));
  }

  /** A revert may overwrite a table under its own name only while a fence stands on it. */
  private boolean isInService(MoveLayout.Item item) {
    return course.cargo().tenant() == null
        && item.waitsAs().equals(item.arrivesAs())
        && !retained.contains(item.waitsAs());
  }

  /** A fence for the same value in another column is another tenant's. */
  private void requireSameTenant(MoveLayout.Item item) {
    if (lifts.isEmpty() || course.cargo().tenant() == null) {
      return;
    }
    new FenceTriggers(target)
        .tenantsLeftIn(layout.on(target, item))
        .forEach(
            (post, column) -> {
              if (lifts.contains(post) && !column.equals(item.share().column())) {
                throw TenantFilterBuilder.invalid(
                    "An earlier move left tenant %s fenced by column %s of table %s on %s, and this one chooses its rows otherwise. Use that column, or another target."
                        .formatted(post.tenant(), column, item.waitsAs(), target));
              }
            });
  }

  private MoveJournal.Holding ofTenant(MoveLayout.Item item) {
    Map<String, String> newcomers = newcomers(item);
    newcomers.forEach(
        (value, condition) -> {
          if (holdsRows(item, condition)) {
            throw Problem.failure(
                Reason.TargetNotEmpty,
                "Table %s on %s already holds rows of tenant %s. Nothing was changed. Remove them, then raise attempt."
                    .formatted(item.waitsAs(), target, value));
          }
        });
    // Rows behind a fence harm nobody, and the move that left them may yet be reverted.
    return newcomers.isEmpty() ? MoveJournal.Holding.NONE : MoveJournal.Holding.TENANT;
  }

  /** The condition for the tenant's rows that are removed if the move is given up. */
  public String removable(MoveLayout.Item item) {
    return holding(item) == MoveJournal.Holding.TENANT
        ? "(" + String.join(" OR ", newcomers(item).values()) + ")"
        : item.share().filter();
  }

  /** Those of the tenant's values that have no fence on the table, each with its condition. */
  private Map<String, String> newcomers(MoveLayout.Item item) {
    List<String> values = requireNonNull(course.cargo().tenant()).values();
    List<String> conditions = item.share().conditions();
    Map<String, String> newcomers = new LinkedHashMap<>();
    for (int place = 0; place < values.size(); place++) {
      newcomers.put(values.get(place), conditions.get(place));
    }
    new FenceTriggers(target)
        .standing(List.of(item.waitsAs()))
        .forEach(post -> newcomers.remove(post.tenant()));
    return newcomers;
  }

  private boolean holdsRows(MoveLayout.Item item, String condition) {
    return exists(item)
        && session
            .first(
                "SELECT 1 FROM %s WHERE %s LIMIT 1".formatted(Sql.name(item.waitsAs()), condition),
                row -> row.flag(0))
            .isPresent();
  }

  private void requireUsable(MoveLayout.Item item) {
    Tenant tenant = course.cargo().tenant();
    if (withTriggers.contains(item.waitsAs())
        && (tenant == null || !tenant.letsTriggersFire(item.waitsAs(), target.server()::fold))) {
      throw Problem.failure(
          Reason.UnsupportedTable,
          "Table %s on %s has triggers, which would fire for the copied rows. %s"
              .formatted(
                  item.waitsAs(),
                  target,
                  tenant == null
                      ? "Drop them; the move brings the source's along."
                      : "List it in tenant.triggersMayFire if they may, then raise attempt."));
    }
    Table expected = layout.on(target, item);
    Table actual = new Catalog(session).table(expected.name());
    // A retained table's keys have other names, and a key that is cut is the target's own affair.
    Predicate<ForeignKey> compared =
        key ->
            !course.reverts()
                && layout.cutKeys().stream().noneMatch(cut -> cut.name().equals(key.name()));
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
