package io.tablewright.move.objects;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import java.util.List;
import java.util.stream.Stream;

/** What comes along with a move's tables. */
public record MovedObjects(MovedFences fences, MovedTriggers triggers, MovedViews views) {
  public static MovedObjects read(
      List<OwnedDatabase> sources, MoveLayout layout, ResolvedMove course) {
    MovedFences fences = MovedFences.read(sources, layout, course);
    ObjectsLeftBehind absent = ObjectsLeftBehind.read(sources.get(0), layout);
    return new MovedObjects(
        fences,
        new MovedTriggers(sources, layout, fences, absent),
        new MovedViews(sources.get(0), course, absent));
  }

  /** A sentence for each thing that needs {@code allowUnsafe}. */
  public List<String> unsafe() {
    return Stream.concat(fences.unsafe().stream(), triggers.unsafe().stream()).toList();
  }
}
