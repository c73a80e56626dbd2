package io.tablewright.move.objects;

import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.mysql.connection.Session;
import java.util.List;

/**
 * The fences that earlier tenant moves left on the moved tables. A move of whole tables copies the
 * stale rows behind those fences too, so the targets need the same fences.
 *
 * @param unsafe a sentence for each risk that needs {@code allowUnsafe}
 */
public record MovedFences(List<FenceTable.FenceRow> rows, List<String> unsafe) {
  static MovedFences read(List<OwnedDatabase> sources, MoveLayout layout, ResolvedMove move) {
    if (move.selection().tenant() != null) {
      return new MovedFences(List.of(), List.of());
    }
    String ownWorkId = sources.get(0).ledger().work().id();
    List<FenceTable.FenceRow> fenceRows =
        sources.stream()
            .flatMap(source -> new FenceTriggers(source).activeFencesOn(layout.names()).stream())
            .filter(fenceRow -> !fenceRow.work().equals(ownWorkId))
            .distinct()
            .toList();
    return new MovedFences(
        fenceRows,
        fenceRows.stream()
            .filter(fenceRow -> sources.size() > 1 && !isUpOnAll(sources, fenceRow))
            .map(
                fenceRow ->
                    "Tenant %s has left one source and will be fenced on every target, even if another source still serves it."
                        .formatted(fenceRow.tenant()))
            .toList());
  }

  private static boolean isUpOnAll(List<OwnedDatabase> sources, FenceTable.FenceRow fenceRow) {
    return sources.stream()
        .allMatch(source -> source.read(new FenceTable(source.name())::read).contains(fenceRow));
  }

  /** Whether the trigger with this name belongs to one of these fences. */
  boolean owns(String trigger) {
    return FenceTable.workOf(trigger)
        .filter(work -> rows.stream().anyMatch(fenceRow -> fenceRow.work().equals(work)))
        .isPresent();
  }

  /**
   * Inserts the fences' rows on a target. Their triggers are created with the tables' other
   * triggers; see {@link MovedTriggers}.
   */
  public void addTo(Session ddl, OwnedDatabase target) {
    if (!rows.isEmpty()) {
      new FenceTable(target.name()).add(ddl, rows);
    }
  }
}
