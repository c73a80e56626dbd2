package io.tablewright.schema.diff;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.diff.declaration.DeclaredProgram;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramName;
import io.tablewright.schema.program.ProgramText;
import io.tablewright.schema.program.ProgramTrials;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Compares the declared functions, procedures and events with the live ones. MySQL rewrites all but
 * the body, so a program that is not declared as it is printed is compared after a trial.
 */
record ProgramDiffer(
    List<DeclaredProgram> declared,
    boolean prune,
    LivePrograms live,
    ProgramTrials trials,
    ServerInfo server) {
  List<ProgramChange> changes() {
    List<DeclaredProgram> programs = declared.stream().filter(each -> !each.isTrigger()).toList();
    requirePrivileges(programs);
    List<ProgramChange> changes = new ArrayList<>();
    programs.forEach(program -> change(program).ifPresent(changes::add));
    if (prune) {
      // MySQL decides which spellings are one name, and it also ignores accents.
      Set<String> kept = new HashSet<>();
      programs.forEach(
          program ->
              read(program.name())
                  .map(ProgramText::of)
                  .ifPresent(text -> kept.add(new ProgramName(text.type(), text.name()).key())));
      programs.forEach(program -> kept.add(program.name().key()));
      live.names().stream()
          .filter(name -> !kept.contains(name.key()))
          .forEach(
              name ->
                  read(name)
                      .ifPresent(
                          old ->
                              changes.add(new ProgramChange(name.type(), name.name(), old, null))));
    }
    changes.stream()
        .map(ProgramChange::before)
        .filter(Objects::nonNull)
        .forEach(trials::tryDefiner);
    // An event may run at once, so the routines that it calls come first.
    changes.sort(Comparator.comparing(ProgramChange::drops).thenComparing(ProgramChange::type));
    return changes;
  }

  private Optional<StoredProgram> read(ProgramName name) {
    return live.read(name.type(), name.name());
  }

  private void requirePrivileges(List<DeclaredProgram> programs) {
    long events =
        programs.stream().filter(each -> each.name().type() == ProgramHeader.Type.EVENT).count();
    List<String> needed = new ArrayList<>();
    if (prune || events < programs.size()) {
      needed.addAll(List.of("CREATE ROUTINE", "ALTER ROUTINE", "EXECUTE"));
    }
    if (prune || events > 0) {
      needed.add("EVENT");
    }
    live.requirePrivileges(needed);
  }

  private Optional<ProgramChange> change(DeclaredProgram program) {
    StoredProgram written =
        program.trying(() -> trials.withStoredSettings(program.toCreate(server)));
    StoredProgram current = program.trying(() -> read(program.name())).orElse(null);
    if (current != null && program.isSatisfiedBy(current, written)) {
      return Optional.empty();
    }
    StoredProgram wanted =
        program
            .trying(() -> trials.asPrinted(written))
            .orElseThrow(
                () ->
                    program
                        .mistake("The schedule of %s has ended.".formatted(program.name()))
                        .withRemedy("Remove the event, or change ENDS."));
    return current != null && program.isSatisfiedBy(current, wanted)
        ? Optional.empty()
        : Optional.of(
            new ProgramChange(program.name().type(), program.name().name(), current, wanted));
  }
}
