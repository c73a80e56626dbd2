package io.tablewright.move.plan;

import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.preflight.TenantPreconditions;
import io.tablewright.move.tables.SourceTables;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.sharding.Sharding;
import io.tablewright.transfer.cutover.PreparedXaCheck;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Predicate;

/** What a person should know of a move before it starts. */
public record MovePlanWriter(MoveLayout layout, ResolvedMove course) {
  /** A comparison takes no space, and has nothing to warn of. */
  public Plan writeForComparison() {
    return plan(0, List.of(), List.of());
  }

  /** {@code databases} includes the targets, which a revert fences. */
  public Plan write(MovedObjects extras, List<OwnedDatabase> databases, boolean allowUnsafe) {
    List<String> unsafe = new ArrayList<>(extras.unsafe());
    if (SourceTables.fencesByTriggers(course, layout)) {
      databases.stream()
          .filter(database -> !PreparedXaCheck.canBeSeenOn(database))
          .findFirst()
          .ifPresent(
              database ->
                  unsafe.add(
                      "The account on %s lacks %s, so an XA transaction that stays prepared through a restart or a failover could commit behind the fence. Grant that, unless the application uses no XA."
                          .formatted(database, PreparedXaCheck.PRIVILEGE)));
    }
    layout
        .splitForeignKeys()
        .forEach(
            key ->
                unsafe.add(
                    "The move would part rows from their parents, and the targets get no foreign key %s.%s."
                        .formatted(key.child().table(), key)));
    List<String> notes = new ArrayList<>(extras.views().notes());
    if (course.mode() == Mode.Move
        && course.selection().tenant() != null
        && course.to().shards().size() > 1) {
      notes.add(
          "A tenant that goes to several shards cannot be reverted. To keep that open, name its one"
              + " shard in to.shards.");
    }
    for (MoveLayout.MovedTable item : layout.movedTables()) {
      if (course.selection().tenant() != null
          && !TenantFilterBuilder.isIndexed(item.definition(), item.rowFilter())) {
        notes.add(
            "No index of %s leads to the tenant's rows, so the whole table is read."
                .formatted(item.name()));
      }
      if (TenantPreconditions.maySpanShards(item, course.from())) {
        unsafe.add(
            "Table %s is not sharded by its tenant column, so rows of the tenant on other shards would be left behind."
                .formatted(item.name()));
      }
      // A cascade fires no trigger, so it passes a fence.
      item.definition().foreignKeys().stream()
          .filter(
              key ->
                  course.mode() == Mode.Move
                      && item.rowFilter().kind() == RowFilter.Kind.OWNED
                      && key.cascades()
                      && layout
                          .movedTable(key.parent())
                          .filter(parent -> parent.rowFilter().isShared())
                          .isPresent())
          .forEach(
              key ->
                  unsafe.add(
                      "Foreign key %s.%s cascades from a table that is not fenced, so such a change at the moment of cutover could be lost."
                          .formatted(item.name(), key)));
    }
    if ((allowUnsafe || !unsafe.isEmpty())
        && anyColumn(column -> column.family() == TypeFamily.JSON)) {
      notes.add(
          "With allowUnsafe, a BLOB or BIT value inside a JSON document arrives as the string that"
              + " it prints as.");
    }
    if (anyColumn(Column::isAutoIncrement)
        && (course.to().shards().size() > 1 || course.selection().tenant() != null)) {
      notes.add(
          "Each database will count auto-increment values by itself, so they will collide, and such"
              + " rows can never be merged or reverted. Give all servers one"
              + " auto_increment_increment, and each its own auto_increment_offset.");
    }
    return plan(layout.bytes(), course.isRevert() ? List.of() : unsafe, notes);
  }

  private boolean anyColumn(Predicate<Column> test) {
    return layout.movedTables().stream()
        .flatMap(item -> item.definition().columns().stream())
        .anyMatch(test);
  }

  private Plan plan(long bytes, List<String> unsafe, List<String> notes) {
    List<String> identity =
        new ArrayList<>(
            List.of(
                course.mode().identity(),
                digest(course.to().sharding()),
                Sql.list(course.to().shards(), shard -> shard.range().identity()),
                Digests.listText(
                    layout.splitForeignKeys().stream().map(ForeignKey::identity).toList())));
    layout
        .movedTables()
        .forEach(
            item ->
                identity.add(
                    item.name() + " " + item.finalName() + " " + item.rowFilter().condition()));
    return new Plan(
        Digests.of(identity),
        layout.movedTables().size(),
        layout.rows(),
        bytes,
        List.of(),
        0,
        unsafe,
        notes);
  }

  public static String digest(Sharding sharding) {
    return Digests.of(
        List.of(
            sharding.function().identity(),
            sharding.column(),
            Digests.mapText(sharding.columns(), column -> column),
            Digests.listText(new TreeSet<>(sharding.referenceTables()))));
  }
}
