package io.tablewright.move.plan;

import io.tablewright.common.Digests;
import io.tablewright.move.objects.MovedDatabase;
import io.tablewright.transfer.plan.NoteText;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;

/** Adds a further database's plan to that of the move. */
final class FurtherDatabasePlan {
  private FurtherDatabasePlan() {}

  /** The hash covers the database's name, but not whether the target has it, which soon changes. */
  static Plan add(Plan move, MovedDatabase database, Plan own) {
    String name = database.source().name();
    BinaryOperator<List<String>> joined =
        (earlier, added) ->
            Stream.concat(
                    earlier.stream(),
                    added.stream().map(sentence -> "In database %s: %s".formatted(name, sentence)))
                .toList();
    return new Plan(
        Digests.of(List.of(move.hash(), name, own.hash())),
        move.tables() + own.tables(),
        move.estimatedRows() + own.estimatedRows(),
        move.estimatedBytes() + own.estimatedBytes(),
        List.of(),
        0,
        joined.apply(move.unsafe(), own.unsafe()),
        joined.apply(move.notes(), own.notes()),
        move.accountStatements(),
        null);
  }

  static List<String> summary(List<MovedDatabase> further) {
    List<String> notes = new ArrayList<>();
    NoteText.add(
        notes,
        "These databases move too",
        further.stream().map(database -> database.source().name()));
    NoteText.add(
        notes,
        "These are created on the target's server",
        further.stream()
            .filter(database -> database.targets().isEmpty())
            .map(database -> database.source().name()));
    return notes;
  }
}
