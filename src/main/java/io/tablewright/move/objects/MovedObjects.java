package io.tablewright.move.objects;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import java.util.List;
import java.util.stream.Stream;

/** The fences, triggers and views that go to the targets with the moved tables. */
public record MovedObjects(MovedFences fences, MovedTriggers triggers, MovedViews views) {
  public static MovedObjects read(
      List<OwnedDatabase> sources, MoveLayout layout, ResolvedMove move) {
    MovedFences fences = MovedFences.read(sources, layout, move);
    ObjectsLeftBehind leftBehind = ObjectsLeftBehind.read(sources.get(0), layout);
    return new MovedObjects(
        fences,
        new MovedTriggers(sources, layout, fences, leftBehind),
        new MovedViews(sources.get(0), move, leftBehind));
  }

  /** A sentence for each risk that needs {@code allowUnsafe}. */
  public List<String> unsafe() {
    return Stream.concat(fences.unsafe().stream(), triggers.unsafe().stream()).toList();
  }
}
