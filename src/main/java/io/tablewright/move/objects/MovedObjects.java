package io.tablewright.move.objects;

import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.programs.ListedProgram;
import io.tablewright.move.programs.MovedPrograms;
import io.tablewright.schema.model.Trigger;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The fences, triggers, views and stored programs that go to the targets with the moved tables. */
public record MovedObjects(
    MovedFences fences, MovedTriggers triggers, MovedViews views, MovedPrograms programs) {
  public static MovedObjects read(
      List<OwnedDatabase> sources, MoveLayout layout, ResolvedMove move) {
    MovedFences fences = MovedFences.read(sources, layout, move);
    ObjectsLeftBehind leftBehind = ObjectsLeftBehind.read(sources.get(0), layout);
    return new MovedObjects(
        fences,
        new MovedTriggers(sources, layout, fences, leftBehind),
        new MovedViews(sources.get(0), move, leftBehind),
        new MovedPrograms(sources, move));
  }

  /** The definers of the application's triggers, views and programs, as user@host. */
  public Set<String> definers(MoveLayout layout) {
    return Stream.of(
            layout.movedTables().stream()
                .flatMap(table -> triggers.of(table).stream())
                .map(Trigger::definer)
                .filter(definer -> !definer.isEmpty()),
            views.definers().stream(),
            programs.definitions().keySet().stream().map(ListedProgram::definer))
        .flatMap(some -> some)
        .collect(toSet());
  }

  /** A sentence for each risk that needs {@code allowUnsafe}. */
  public List<String> unsafe() {
    return Stream.of(fences.unsafe(), triggers.unsafe(), programs.unsafe())
        .flatMap(List::stream)
        .toList();
  }
}
