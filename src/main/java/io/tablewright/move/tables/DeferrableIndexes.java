package io.tablewright.move.tables;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.transfer.rows.TargetTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Tells the pipeline which indexes of a target's tables it may build after the copy. */
public final class DeferrableIndexes {
  private DeferrableIndexes() {}

  /**
   * Describes the prepared tables, with the indexes that must stay during the copy: all those of a
   * table that the move did not create, that it shares or that has no key, and those that a foreign
   * key may need.
   *
   * @param firstIndex the index of the layout's first table among the tables of all moved databases
   */
  public static List<TargetTable> describe(MoveShard shard, MoveLayout layout, int firstIndex) {
    Map<String, List<String>> keyColumns = new HashMap<>();
    Stream.concat(
            layout.movedTables().stream()
                .flatMap(movedTable -> movedTable.definition().foreignKeys().stream()),
            layout.foreignKeysBySource().values().stream()
                .flatMap(List::stream)
                .filter(key -> MoveLayout.joinsAny(key, layout.otherDatabases().keySet())))
        .forEach(
            key -> {
              keyColumns
                  .computeIfAbsent(key.child().table(), _table -> new ArrayList<>())
                  .add(key.columns().get(0));
              keyColumns
                  .computeIfAbsent(key.parent().table(), _table -> new ArrayList<>())
                  .add(key.parentColumns().get(0));
            });
    Set<String> createdByMove =
        shard.journal().targetTables().stream()
            .filter(
                tablePlan ->
                    tablePlan.created() && tablePlan.ownership() == MoveJournal.RowOwnership.ALL)
            .map(MoveJournal.TargetTablePlan::nameDuringCopy)
            .collect(toSet());
    List<TargetTable> described = new ArrayList<>();
    for (MoveLayout.MovedTable movedTable : layout.movedTables()) {
      List<String> foreignKeyColumns = keyColumns.getOrDefault(movedTable.name(), List.of());
      described.add(
          new TargetTable(
              firstIndex + described.size(),
              shard.database(),
              shard.database().table(movedTable.nameDuringCopy()),
              requireNonNull(shard.journal().definitions().get(movedTable.nameDuringCopy())),
              index ->
                  !createdByMove.contains(movedTable.nameDuringCopy())
                      || !movedTable.definition().hasKey()
                      || foreignKeyColumns.stream()
                          .anyMatch(index.columns().get(0).name()::equalsIgnoreCase)));
    }
    return described;
  }
}
