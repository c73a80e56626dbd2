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
 * Works out which logged writes can reach a table through a foreign key without being logged there.
 *
 * <p>A write to the parent gives the value, and so the rows. A delete further up shows only as rows
 * that have lost their parent. A key that changes further up cannot be traced, and costs a resync.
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

  /** The watches for a parent whose deletes, updates or both concern the child. */
  public List<TableWatch> of(Cascade cascade, boolean deletes, boolean updates) {
    List<TableWatch> watches = new ArrayList<>();
    PendingChange resync =
        new PendingChange.Resync(
            "a foreign key's action that the server does not log reached the rows");
    boolean traceable = !cascade.targetColumns().isEmpty();
    // With several sources, a parent that is gone from one may still be on another.
    PendingChange orphans =
        traceable && !severalSources ? new PendingChange.Trace(cascade, null) : resync;
    boolean deepDeletes = false;
    if (!serverLogsCascades) {
      if (deletes) {
        watchDeleters(cascade.parent(), orphans, watches, new HashSet<>());
        deepDeletes = !watches.isEmpty();
      }
      if (updates) {
        watchChangers(cascade.parent(), cascade.parentColumns(), resync, watches, new HashSet<>());
      }
    }
    // A parent that comes back after a deep delete would hide its former children from the search.
    watches.add(
        new ParentWatch(
            cascade.parent().name(),
            cascade.parentColumns(),
            deepDeletes,
            updates || deepDeletes,
            deletes,
            value -> traceable ? new PendingChange.Trace(cascade, value) : resync,
            orphans));
    return watches;
  }

  private void watchDeleters(
      Table table, PendingChange owed, List<TableWatch> watches, Set<TableName> seen) {
    for (ForeignKey key : table.foreignKeys()) {
      if (key.onDelete().equals("CASCADE") && seen.add(key.parent())) {
        watches.add(
            new ParentWatch(key.parent(), List.of(), false, false, true, _value -> owed, owed));
        watchDeleters(tables.apply(key.parent()), owed, watches, seen);
      }
    }
  }

  private void watchChangers(
      Table table,
      List<Column> columns,
      PendingChange owed,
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
                _value -> owed,
                owed));
        if (nullsOnDelete) {
          watchDeleters(parent, owed, watches, new HashSet<>());
        }
        watchChangers(parent, referenced, owed, watches, seen);
      }
    }
  }

  /**
   * Watches the columns that a foreign key refers to.
   *
   * @param unknownValue what is owed when a minimal row image leaves the old value out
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
    public void changed(
        @Nullable RowImage before, @Nullable RowImage after, Consumer<PendingChange> owed) {
      if (before == null) {
        if (inserts) {
          note(requireNonNull(after), owed);
        }
      } else if (after == null) {
        if (deletes) {
          note(before, owed);
        }
      } else if (updates && after.hasAny(columns)) {
        RowImage merged = after.over(before);
        if (!before.hasAll(columns) || !before.key(columns).equals(merged.key(columns))) {
          // A cascade may move rows to the new value, and they can be found by nothing else.
          owed.accept(
              merged.hasAll(columns)
                  ? merged.key(columns).map(knownValue).orElse(unknownValue)
                  : new PendingChange.Resync("a row of " + table + " was logged without its key"));
          note(before, owed);
        }
      }
    }

    private void note(RowImage image, Consumer<PendingChange> owed) {
      if (image.hasAll(columns)) {
        image.key(columns).map(knownValue).ifPresent(owed);
      } else {
        owed.accept(unknownValue);
      }
    }
  }
}
