package io.tablewright.move.plan;

import io.tablewright.common.Digests;
import io.tablewright.move.objects.MovedDatabase;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Adds a further database's plan to that of the move. */
final class FurtherDatabasePlan {
  private FurtherDatabasePlan() {}

  /** The hash covers the database's name, but not whether the target has it, which soon changes. */
  static Plan add(Plan move, MovedDatabase database, Plan own) {
    String name = database.source().name();
    Function<List<String>, Stream<String>> labelled =
        sentences ->
            sentences.stream().map(sentence -> "In database %s: %s".formatted(name, sentence));
    String summary =
        "Database %s moves too, with %d tables.%s"
            .formatted(
                name,
                own.tables(),
                database.targets().isEmpty() ? " It is created on the target's server." : "");
    return new Plan(
        Digests.of(List.of(move.hash(), name, own.hash())),
        move.tables() + own.tables(),
        move.estimatedRows() + own.estimatedRows(),
        move.estimatedBytes() + own.estimatedBytes(),
        List.of(),
        0,
        Stream.concat(move.unsafe().stream(), labelled.apply(own.unsafe())).toList(),
        Stream.of(move.notes().stream(), Stream.of(summary), labelled.apply(own.notes()))
            .flatMap(notes -> notes)
            .toList(),
        List.of());
  }
}
