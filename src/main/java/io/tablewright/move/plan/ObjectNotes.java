package io.tablewright.move.plan;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.programs.ListedProgram;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.reference.DatabaseReferences;
import io.tablewright.transfer.plan.NoteText;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The plan's notes on what is not a table: the programs that move or stay behind, the databases and
 * views that stay behind, and the definitions that would still name the source's database.
 */
record ObjectNotes(
    MoveLayout layout,
    ResolvedMove move,
    MovedObjects objects,
    OwnedDatabase source,
    List<OwnedDatabase> targets) {
  List<String> write() {
    List<String> notes = new ArrayList<>();
    if (move.selection().movesPrograms()) {
      addMovedPrograms(notes);
    } else {
      addProgramsLeftBehind(notes);
    }
    renamedDatabase()
        .ifPresent(
            name ->
                NoteText.add(
                    notes,
                    "These definitions name the database "
                        + name
                        + ", which is not the target's name, and are not rewritten",
                    stillNaming(name).stream()));
    if (move.mode() == Mode.Move && move.selection().tenant() == null) {
      NoteText.add(
          notes,
          "These views of other databases stay behind, and stop working because they select from a"
              + " moved table",
          viewsElsewhere().stream());
    }
    if (move.movesWholeDatabases()
        && !move.isFurther()
        && targets.stream()
            .noneMatch(target -> target.server().uuid().equals(source.server().uuid()))) {
      NoteText.add(
          notes,
          "These other databases of the source's server stay behind",
          otherDatabases().stream());
    }
    return notes;
  }

  private static Stream<String> names(Stream<ListedProgram> programs) {
    return programs.map(program -> program.name().toString());
  }

  private void addMovedPrograms(List<String> notes) {
    Set<ListedProgram> programs = objects.programs().definitions().keySet();
    NoteText.add(notes, "These stored programs come along", names(programs.stream()));
    NoteText.add(
        notes,
        move.switchesEvents()
            ? "At the cutover, these stop on the source and start on the target"
            : "These arrive disabled, and stay enabled on the source",
        names(programs.stream().filter(ListedProgram::enabled)));
    if (objects.programs().switchedEvents().isEmpty()) {
      return;
    }
    for (OwnedDatabase target : targets) {
      if (!target.read(session -> session.text("SELECT @@global.event_scheduler")).equals("ON")) {
        notes.add(
            "The event scheduler of %s is off, so no event would run there. %s"
                .formatted(target, target.server().platform().howToSet("event_scheduler", "ON")));
      }
    }
  }

  private void addProgramsLeftBehind(List<String> notes) {
    NoteText.add(
        notes,
        "Without storedPrograms: Move, these stay behind",
        names(ListedProgram.on(source).stream()));
    List<String> grants =
        move.movesWholeDatabases() ? ListedProgram.grantsToSeeAll(source) : List.of();
    if (!grants.isEmpty()) {
      notes.add(
          "Functions, procedures and events stay behind, and the account may not see them all. To have them named, run on the source: %s."
              .formatted(String.join("; ", grants)));
    }
  }

  /** The source Keyspace's database, if it has another name on a target. */
  private Optional<String> renamedDatabase() {
    return move.isFurther()
        ? Optional.of(move.keyspaceDatabase())
            .filter(name -> !name.equals(move.otherDatabases().get(name)))
        : Optional.of(source.name())
            .filter(name -> targets.stream().anyMatch(target -> !target.name().equals(name)));
  }

  private List<String> stillNaming(String database) {
    DatabaseReferences references = new DatabaseReferences(database, source.server()::fold);
    List<String> found = new ArrayList<>();
    layout.movedTables().stream()
        .flatMap(table -> objects.triggers().of(table).stream())
        .filter(trigger -> references.occurIn(trigger.body(), SqlMode.parse(trigger.sqlMode())))
        .forEach(trigger -> found.add("trigger " + trigger.name()));
    objects.views().statements().entrySet().stream()
        .filter(view -> references.occurIn(view.getValue(), SqlMode.PLAIN))
        .forEach(view -> found.add("view " + view.getKey()));
    objects.programs().definitions().entrySet().stream()
        .filter(
            program ->
                references.occurIn(
                    program.getValue().create(), SqlMode.parse(program.getValue().sqlMode())))
        .forEach(program -> found.add(program.getKey().name().toString()));
    return found;
  }

  private List<String> viewsElsewhere() {
    Set<String> moved = Set.copyOf(layout.names());
    Set<String> movedDatabases = new TreeSet<>(move.otherDatabases().keySet());
    movedDatabases.add(source.name());
    return source
        .read(
            session ->
                session.query(
                    "SELECT CONCAT(VIEW_SCHEMA, '.', VIEW_NAME), TABLE_NAME FROM information_schema.VIEW_TABLE_USAGE WHERE TABLE_SCHEMA = %s AND VIEW_SCHEMA NOT IN (%s) ORDER BY 1"
                        .formatted(Sql.text(source.name()), Sql.list(movedDatabases, Sql::text)),
                    row -> Map.entry(row.text(0), row.text(1))))
        .stream()
        .filter(use -> moved.contains(use.getValue()))
        .map(Map.Entry::getKey)
        .distinct()
        .toList();
  }

  private List<String> otherDatabases() {
    Set<String> skipped = new HashSet<>(move.otherDatabases().keySet());
    move.from()
        .shards()
        .forEach(shard -> skipped.add(source.server().fold(shard.endpoint().database())));
    return source
        .read(
            session ->
                session.query(
                    "SELECT SCHEMA_NAME FROM information_schema.SCHEMATA ORDER BY 1",
                    row -> row.text(0)))
        .stream()
        .filter(name -> !skipped.contains(name) && !TableName.isReservedDatabase(name))
        .toList();
  }
}
