package io.tablewright.move.programs;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The functions, procedures and events that the targets get, which are those of the first source.
 * There are none without {@code storedPrograms: Move}. Only one thread calls {@link #refresh}, and
 * none reads meanwhile.
 */
public final class MovedPrograms {
  private static final int MAX_PROGRAMS = 10_000;

  private final List<OwnedDatabase> sources;
  private final ResolvedMove move;
  private Map<ListedProgram, StoredProgram> definitions = Map.of();

  public MovedPrograms(List<OwnedDatabase> sources, ResolvedMove move) {
    this.sources = sources;
    this.move = move;
    refresh();
  }

  /** Reads the programs that have been created or changed since the last call. */
  public void refresh() {
    if (!move.selection().movesPrograms()) {
      return;
    }
    sources.forEach(source -> requireGrants(source, ListedProgram.grantsToSeeAll(source)));
    OwnedDatabase first = sources.get(0);
    List<ListedProgram> listed = ListedProgram.on(first);
    if (listed.size() > MAX_PROGRAMS) {
      throw Problem.needsAction(
              Reason.UnsupportedStatement,
              "%s has %d stored programs, and a move takes at most %d."
                  .formatted(first, listed.size(), MAX_PROGRAMS))
          .withRemedy("Cancel the move, and create them on the target yourself.");
    }
    Map<ListedProgram, StoredProgram> current = new LinkedHashMap<>();
    try (Session session = first.session()) {
      for (ListedProgram program : listed) {
        Optional.ofNullable(definitions.get(program))
            .or(
                () ->
                    new LivePrograms(session, first.name())
                        .read(program.name().type(), program.name().name())
                        .map(ProgramText::disabled))
            .ifPresent(definition -> current.put(program, definition));
      }
    }
    definitions = current;
  }

  static void requireGrants(OwnedDatabase database, List<String> missing) {
    if (!missing.isEmpty()) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "On %s, the account lacks privileges for stored routines and events."
                  .formatted(database))
          .withRemedy("Run %s.".formatted(String.join("; ", missing)));
    }
  }

  /** Each program's definition. An event's has the status DISABLE. */
  public Map<ListedProgram, StoredProgram> definitions() {
    return definitions;
  }

  /** The events that stop on the sources and start on the targets. */
  public List<ListedProgram> switchedEvents() {
    return move.switchesEvents()
        ? definitions.keySet().stream().filter(ListedProgram::enabled).toList()
        : List.of();
  }

  /** Whether the source's programs differ from those that {@link #refresh} read. */
  public boolean haveChanged() {
    return move.selection().movesPrograms()
        && !Set.copyOf(ListedProgram.on(sources.get(0))).equals(definitions.keySet());
  }

  /** A sentence for each program of another source shard that the targets do not get. */
  public List<String> unsafe() {
    if (!move.selection().movesPrograms()) {
      return List.of();
    }
    Map<String, ListedProgram> moved = new HashMap<>();
    definitions.keySet().forEach(program -> moved.put(program.name().key(), program));
    List<String> unsafe = new ArrayList<>();
    for (OwnedDatabase other : sources.subList(1, sources.size())) {
      new MovedPrograms(List.of(other), move)
          .definitions.forEach(
              (program, definition) -> {
                ListedProgram first = moved.get(program.name().key());
                if (first == null
                    || first.enabled() != program.enabled()
                    || !isAlike(requireNonNull(definitions.get(first)), definition)) {
                  unsafe.add(
                      "The %s of %s is not moved: the targets get the programs of %s, where it is missing, or has another definition or status. A revert does not restore it."
                          .formatted(program.name(), other, sources.get(0)));
                }
              });
    }
    return unsafe;
  }

  /** Events are compared by their bodies, since shards seldom agree on the second of STARTS. */
  private static boolean isAlike(StoredProgram one, StoredProgram other) {
    ProgramText text = ProgramText.of(one);
    return text.type() == ProgramHeader.Type.EVENT
        ? text.hasBodyOf(ProgramText.of(other))
        : ProgramText.satisfies(one, other);
  }
}
