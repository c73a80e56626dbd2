package io.tablewright.move.copy;

import static java.util.Objects.requireNonNull;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.TableCache;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.watch.Cascade;
import io.tablewright.transfer.watch.CascadeWatches;
import io.tablewright.transfer.watch.KeyWatch;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.RowImage;
import io.tablewright.transfer.watch.TableWatch;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds the watches that tell the binlog streams which row events on a move's sources and targets
 * concern the move.
 *
 * @param firstIndex the index of the layout's first table among the tables of all moved databases
 */
public record MoveWatches(MoveLayout layout, int sourceCount, int firstIndex) {
  /**
   * The watches that a source needs besides those on the moved tables' keys: for foreign key
   * cascades that the binlog omits, and for the rows that a join leads to.
   */
  public List<TableWatch> onSource(OwnedDatabase source, TableCache tables) {
    CascadeWatches planner = new CascadeWatches(tables::get, false, sourceCount > 1);
    List<TableWatch> watches = new ArrayList<>();
    for (int i = 0; i < layout.movedTables().size(); i++) {
      MoveLayout.MovedTable movedTable = layout.movedTables().get(i);
      for (ForeignKey key : layout.foreignKeysOf(source, movedTable)) {
        if (key.cascades() && !source.server().logsCascades()) {
          Table parent = tables.get(key.parent());
          List<Column> columns = movedTable.definition().columns(key.columns());
          watches.addAll(
              planner.of(
                  new Cascade(
                      firstIndex + i,
                      parent,
                      parent.columns(key.parentColumns()),
                      columns,
                      movedTable.rowRules().hideCascadesOf(key) ? List.of() : columns),
                  key.actsOnDelete(),
                  key.actsOnUpdate()));
        }
      }
      for (RowFilter.ResolvedJoin join : movedTable.rowFilter().joins()) {
        watches.add(
            limitToTenant(
                new JoinWatch(
                    new Cascade(
                        firstIndex + i,
                        join.table(),
                        List.of(join.from()),
                        List.of(join.to()),
                        List.of(join.to())),
                    requireNonNull(join.rowFilter().column())),
                join.rowFilter()));
      }
    }
    return watches;
  }

  /** The watches that detect other connections' writes to the moved rows on a target. */
  public List<TableWatch> onTarget(OwnedDatabase target) {
    List<TableWatch> watches = new ArrayList<>();
    for (int i = 0; i < layout.movedTables().size(); i++) {
      MoveLayout.MovedTable movedTable = layout.movedTables().get(i);
      TableName name = target.table(movedTable.nameDuringCopy());
      watches.add(
          limitToTenant(
              new KeyWatch(firstIndex + i, name, movedTable.definition().requireKey().columns()),
              movedTable.rowFilter()));
      if (!target.server().logsCascades() && !movedTable.definition().foreignKeys().isEmpty()) {
        watches.addAll(cascadesInto(i, target));
      }
    }
    return watches;
  }

  private List<TableWatch> cascadesInto(int index, OwnedDatabase target) {
    MoveLayout.MovedTable movedTable = layout.movedTables().get(index);
    return target.read(
        session ->
            new Catalog(session)
                .foreignKeysOf(target.table(movedTable.nameDuringCopy())).stream()
                    .filter(ForeignKey::cascades)
                    .<TableWatch>map(
                        key -> {
                          Table parent = new Catalog(session).table(key.parent());
                          List<Column> columns = movedTable.definition().columns(key.columns());
                          return new ParentWatch(
                              new Cascade(
                                  firstIndex + index,
                                  parent,
                                  parent.columns(key.parentColumns()),
                                  columns,
                                  columns));
                        })
                    .toList());
  }

  /**
   * Watches a parent table on a target. Deleting a parent row or changing its key may cascade to
   * moved rows without a binlog event for them.
   */
  private record ParentWatch(Cascade cascade) implements TableWatch {
    @Override
    public TableName table() {
      return cascade.parent().name();
    }

    @Override
    public List<Column> columns() {
      return cascade.parentColumns();
    }

    @Override
    public void onRowChange(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> changes) {
      if (before == null || (after != null && !after.hasAny(columns()))) {
        return;
      }
      if (!before.hasAll(columns())) {
        changes.accept(
            new PendingChange.Resync(
                "a row of " + table() + " was logged without the columns that others refer to"));
      } else if (after == null
          || !after.mergedWith(before).key(columns()).equals(before.key(columns()))) {
        before
            .key(columns())
            .ifPresent(value -> changes.accept(new PendingChange.Trace(cascade, value)));
      }
    }
  }

  /**
   * Wraps a watch so that it skips other tenants' rows. A text column is not filtered, because only
   * MySQL can compare text by its collation.
   */
  static TableWatch limitToTenant(TableWatch watch, RowFilter rowFilter) {
    Column column = rowFilter.column();
    if (column == null || column.family() == TypeFamily.TEXT) {
      return watch;
    }
    return new TenantWatch(watch, column, rowFilter.keys());
  }

  /**
   * Forwards an event if either row image has one of the tenant's values, or lacks the tenant
   * column.
   */
  private record TenantWatch(TableWatch watch, Column column, Set<Key> values)
      implements TableWatch {
    @Override
    public TableName table() {
      return watch.table();
    }

    @Override
    public List<Column> columns() {
      return Stream.concat(watch.columns().stream(), Stream.of(column)).toList();
    }

    @Override
    public void onRowChange(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> changes) {
      if (mayBeOurs(before)
          || mayBeOurs(after == null || before == null ? after : after.mergedWith(before))) {
        watch.onRowChange(before, after, changes);
      }
    }

    private boolean mayBeOurs(@Nullable RowImage image) {
      return image != null
          && (!image.hasAll(List.of(column))
              || image.key(List.of(column)).filter(values::contains).isPresent());
    }
  }

  /**
   * Watches the table that a join starts from. Inserting, deleting or updating one of the tenant's
   * rows may add a joined row to the move, or remove one.
   */
  private record JoinWatch(Cascade join, Column tenant) implements TableWatch {
    @Override
    public TableName table() {
      return join.parent().name();
    }

    @Override
    public List<Column> columns() {
      return List.of(join.parentColumns().get(0), tenant);
    }

    @Override
    public void onRowChange(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> changes) {
      List<Column> from = join.parentColumns();
      RowImage fullAfter = before == null || after == null ? after : after.mergedWith(before);
      if (before != null
          && fullAfter != null
          && (!requireNonNull(after).hasAny(columns())
              || (before.hasAll(columns())
                  && before.key(columns()).equals(fullAfter.key(columns()))))) {
        return;
      }
      if (fullAfter != null && !fullAfter.hasAll(from)) {
        changes.accept(
            new PendingChange.Resync(
                "a row of " + table() + " was logged without the column that joins it"));
      }
      Stream.of(before, fullAfter)
          .filter(image -> image != null && image.hasAll(from))
          .flatMap(image -> image.key(from).stream())
          .forEach(value -> changes.accept(new PendingChange.Trace(join, value)));
    }
  }
}
