package io.tablewright.transfer.watch;

import static java.util.Objects.requireNonNull;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Builds the watches on parent tables that reveal foreign key cascades which the binlog omits.
 *
 * <ul>
 *   <li>A write to the direct parent gives the referenced value, by which the child rows are found.
 *   <li>A delete from a more distant ancestor is traced by searching for child rows without a
 *       parent.
 *   <li>A key update in a more distant ancestor cannot be traced, and causes a resync.
 * </ul>
 */
public final class CascadeWatches {
  private final Function<TableName, Table> tables;
  private final boolean serverLogsCascades;
  private final boolean severalSources;

  /** {@code tables} reads definitions from the source. */
  public CascadeWatches(
      Function<TableName, Table> tables, boolean serverLogsCascades, boolean severalSources) {
    this.tables = tables;
    this.serverLogsCascades = serverLogsCascades;
    this.severalSources = severalSources;
  }

  /**
   * Returns the watches for one foreign key. The flags say whether the parent's deletes and updates
   * affect the child.
   */
  public List<TableWatch> of(Cascade cascade, boolean deletes, boolean updates) {
    List<TableWatch> watches = new ArrayList<>();
    PendingChange resync =
        new PendingChange.Resync(
            "a foreign key cascade that is not in the binlog may have changed the rows");
    boolean traceable = !cascade.targetColumns().isEmpty();
    // With several sources, a parent row that is missing from one source may exist on
    // another, so a search for orphans proves nothing.
    PendingChange orphans =
        traceable && !severalSources ? new PendingChange.Trace(cascade, null) : resync;
    boolean ancestorDeletes = false;
    if (!serverLogsCascades) {
      if (deletes) {
        watchAncestorDeletes(cascade.parent(), orphans, watches, new HashSet<>());
        ancestorDeletes = !watches.isEmpty();
      }
      if (updates) {
        watchAncestorUpdates(
            cascade.parent(), cascade.parentColumns(), resync, watches, new HashSet<>());
      }
    }
    // Inserts are watched too if an ancestor's delete can cascade: a parent row that is
    // deleted and inserted again would hide its former children from the search for
    // orphans.
    watches.add(
        new ParentWatch(
            cascade.parent().name(),
            cascade.parentColumns(),
            ancestorDeletes,
            updates || ancestorDeletes,
            deletes,
            value -> traceable ? new PendingChange.Trace(cascade, value) : resync,
            orphans));
    return watches;
  }

  /** Watches every ancestor whose deletes cascade to the table. */
  private void watchAncestorDeletes(
      Table table, PendingChange change, List<TableWatch> watches, Set<TableName> seen) {
    for (ForeignKey key : table.foreignKeys()) {
      if (key.onDelete().equals("CASCADE") && seen.add(key.parent())) {
        watches.add(
            new ParentWatch(key.parent(), List.of(), false, false, true, _value -> change, change));
        watchAncestorDeletes(tables.apply(key.parent()), change, watches, seen);
      }
    }
  }

  /** Watches every ancestor whose writes can change these columns of the table. */
  private void watchAncestorUpdates(
      Table table,
      List<Column> columns,
      PendingChange change,
      List<TableWatch> watches,
      Set<ForeignKey> seen) {
    for (ForeignKey key : table.foreignKeys()) {
      boolean nullsOnDelete = key.actsOnDelete() && !key.onDelete().equals("CASCADE");
      if ((key.actsOnUpdate() || nullsOnDelete)
          && !Collections.disjoint(table.columns(key.columns()), columns)
          && seen.add(key)) {
        Table parent = tables.apply(key.parent());
        List<Column> referenced = parent.columns(key.parentColumns());
        watches.add(
            new ParentWatch(
                parent.name(),
                referenced,
                false,
                key.actsOnUpdate(),
                nullsOnDelete,
                _value -> change,
                change));
        if (nullsOnDelete) {
          watchAncestorDeletes(parent, change, watches, new HashSet<>());
        }
        watchAncestorUpdates(parent, referenced, change, watches, seen);
      }
    }
  }

  /**
   * Watches the parent's columns that a foreign key refers to.
   *
   * @param knownValue makes the pending change for a referenced value
   * @param unknownValue the pending change for a minimal row image that omits the old value
   */
  private record ParentWatch(
      TableName table,
      List<Column> columns,
      boolean inserts,
      boolean updates,
      boolean deletes,
      Function<Key, PendingChange> knownValue,
      PendingChange unknownValue)
      implements TableWatch {

    @Override
    public void onRowChange(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> sink) {
      if (before == null) {
        if (inserts) {
          emit(requireNonNull(after), sink);
        }
      } else if (after == null) {
        if (deletes) {
          emit(before, sink);
        }
      } else if (updates && after.hasAny(columns)) {
        RowImage merged = after.mergedWith(before);
        if (!before.hasAll(columns) || !before.key(columns).equals(merged.key(columns))) {
          // ON UPDATE CASCADE gives child rows the new value, and only that value finds them.
          sink.accept(
              merged.hasAll(columns)
                  ? merged.key(columns).map(knownValue).orElse(unknownValue)
                  : new PendingChange.Resync("a row of " + table + " was logged without its key"));
          emit(before, sink);
        }
      }
    }

    private void emit(RowImage image, Consumer<PendingChange> sink) {
      if (image.hasAll(columns)) {
        image.key(columns).map(knownValue).ifPresent(sink);
      } else {
        sink.accept(unknownValue);
      }
    }
  }
}
