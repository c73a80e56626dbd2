package io.tablewright.move.objects;

import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.mysql.connection.Session;
import java.util.List;

/**
 * The fences behind which earlier moves left rows in the tables. Whole tables take those rows
 * along, so the targets need the fences too.
 */
public record MovedFences(List<FenceTable.Post> rows, List<String> unsafe) {
  static MovedFences read(List<OwnedDatabase> sources, MoveLayout layout, ResolvedMove course) {
    if (course.selection().tenant() != null) {
      return new MovedFences(List.of(), List.of());
    }
    String own = sources.get(0).ledger().work().id();
    List<FenceTable.Post> posts =
        sources.stream()
            .flatMap(source -> new FenceTriggers(source).activeFencesOn(layout.names()).stream())
            .filter(post -> !post.work().equals(own))
            .distinct()
            .toList();
    return new MovedFences(
        posts,
        posts.stream()
            .filter(post -> sources.size() > 1 && !isUpOnAll(sources, post))
            .map(
                post ->
                    "Tenant %s has left one source and will be fenced on every target, even if another source still serves it."
                        .formatted(post.tenant()))
            .toList());
  }

  private static boolean isUpOnAll(List<OwnedDatabase> sources, FenceTable.Post post) {
    return sources.stream()
        .allMatch(source -> source.read(new FenceTable(source.name())::read).contains(post));
  }

  /** Whether the trigger of this name belongs to one of them. */
  boolean owns(String trigger) {
    return FenceTable.workOf(trigger)
        .filter(work -> rows.stream().anyMatch(post -> post.work().equals(work)))
        .isPresent();
  }

  /** Gives a target their rows. Their triggers come with the tables' others. */
  public void addTo(Session ddl, OwnedDatabase target) {
    if (!rows.isEmpty()) {
      new FenceTable(target.name()).add(ddl, rows);
    }
  }
}
