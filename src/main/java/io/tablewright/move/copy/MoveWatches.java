package io.tablewright.move.copy;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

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

/** What a move needs to hear of from the binary logs of its databases. */
public record MoveWatches(MoveLayout layout, int sourceCount) {
  /** Beyond the tables' own keys: cascades that are not logged, and rows that a join leads to. */
  public List<TableWatch> onSource(OwnedDatabase source, TableCache tables) {
    CascadeWatches planner = new CascadeWatches(tables::get, false, sourceCount > 1);
    List<TableWatch> found = new ArrayList<>();
    for (int i = 0; i < layout.movedTables().size(); i++) {
      MoveLayout.MovedTable item = layout.movedTables().get(i);
      for (ForeignKey key : layout.foreignKeysOf(source, item)) {
        if (key.cascades() && !source.server().logsCascades()) {
          Table parent = tables.get(key.parent());
          List<Column> columns = item.definition().columns(key.columns());
          found.addAll(
              planner.of(
                  new Cascade(i, parent, parent.columns(key.parentColumns()), columns, columns),
                  key.actsOnDelete(),
                  key.actsOnUpdate()));
        }
      }
      for (RowFilter.ResolvedJoin link : item.rowFilter().joins()) {
        found.add(
            limitToTenant(
                new JoinWatch(
                    new Cascade(
                        i,
                        link.table(),
                        List.of(link.from()),
                        List.of(link.to()),
                        List.of(link.to())),
                    requireNonNull(link.rowFilter().column())),
                link.rowFilter()));
      }
    }
    return found;
  }

  /** The keys of the moved rows, for writes that are not ours. */
  public List<TableWatch> onTarget(OwnedDatabase target) {
    List<TableWatch> found = new ArrayList<>();
    for (int i = 0; i < layout.movedTables().size(); i++) {
      MoveLayout.MovedTable item = layout.movedTables().get(i);
      TableName name = target.table(item.nameDuringCopy());
      found.add(
          limitToTenant(
              new KeyWatch(i, name, item.definition().requireKey().columns()), item.rowFilter()));
      if (!target.server().logsCascades() && !item.definition().foreignKeys().isEmpty()) {
        found.addAll(cascadesInto(i, target));
      }
    }
    return found;
  }

  private List<TableWatch> cascadesInto(int index, OwnedDatabase target) {
    MoveLayout.MovedTable item = layout.movedTables().get(index);
    return target.read(
        session ->
            new Catalog(session)
                .foreignKeysOf(target.table(item.nameDuringCopy())).stream()
                    .filter(ForeignKey::cascades)
                    .<TableWatch>map(
                        key -> {
                          Table parent = new Catalog(session).table(key.parent());
                          List<Column> columns = item.definition().columns(key.columns());
                          return new ParentWatch(
                              new Cascade(
                                  index,
                                  parent,
                                  parent.columns(key.parentColumns()),
                                  columns,
                                  columns));
                        })
                    .toList());
  }

  /** A parent on a target that goes or gets another key may take moved rows with it, unlogged. */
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
    public void changed(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> owed) {
      if (before == null || (after != null && !after.hasAny(columns()))) {
        return;
      }
      if (!before.hasAll(columns())) {
        owed.accept(
            new PendingChange.Resync(
                "a row of " + table() + " was logged without the columns that others refer to"));
      } else if (after == null
          || !after.over(before).key(columns()).equals(before.key(columns()))) {
        before
            .key(columns())
            .ifPresent(value -> owed.accept(new PendingChange.Trace(cascade, value)));
      }
    }
  }

  /** Passes over the rows that are plainly another tenant's. Only MySQL can tell that of a text. */
  static TableWatch limitToTenant(TableWatch watch, RowFilter share) {
    Column column = share.column();
    if (column == null || column.family() == TypeFamily.TEXT) {
      return watch;
    }
    return new TenantWatch(
        watch,
        column,
        share.literals().stream()
            .map(literal -> new Key(literal.replaceAll("^_binary x'|'$", "")))
            .collect(toSet()));
  }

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
    public void changed(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> owed) {
      if (mayBeOurs(before)
          || mayBeOurs(after == null || before == null ? after : after.over(before))) {
        watch.changed(before, after, owed);
      }
    }

    private boolean mayBeOurs(@Nullable RowImage image) {
      return image != null
          && (!image.hasAll(List.of(column))
              || image.key(List.of(column)).filter(values::contains).isPresent());
    }
  }

  /** A tenant's row that comes, goes or changes may bring a joined row in or take one out. */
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
    public void changed(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> owed) {
      List<Column> from = join.parentColumns();
      RowImage now = before == null || after == null ? after : after.over(before);
      if (before != null
          && now != null
          && (!requireNonNull(after).hasAny(columns())
              || (before.hasAll(columns()) && before.key(columns()).equals(now.key(columns()))))) {
        return;
      }
      if (now != null && !now.hasAll(from)) {
        owed.accept(
            new PendingChange.Resync(
                "a row of " + table() + " was logged without the column that joins it"));
      }
      Stream.of(before, now)
          .filter(image -> image != null && image.hasAll(from))
          .flatMap(image -> image.key(from).stream())
          .forEach(value -> owed.accept(new PendingChange.Trace(join, value)));
    }
  }
}
