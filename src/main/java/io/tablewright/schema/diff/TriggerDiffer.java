package io.tablewright.schema.diff;

import static java.util.Objects.requireNonNull;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.ddl.TriggerStatement;
import io.tablewright.schema.diff.declaration.DeclaredProgram;
import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramName;
import io.tablewright.schema.program.ProgramText;
import io.tablewright.schema.program.ProgramTrials;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Compares the declared triggers with the live ones. Triggers with the same table, timing and event
 * fire in the order of their statements, as FOLLOWS and PRECEDES amend it.
 */
final class TriggerDiffer {
  /** A declared trigger, with its table and the settings to create it under. */
  private record Wanted(
      DeclaredProgram program, String table, TriggerStatement parts, StoredProgram stored) {
    List<String> group() {
      return List.of(table, parts.firing());
    }
  }

  private final String database;
  private final ServerInfo server;
  private final Map<List<String>, List<Wanted>> groups = new LinkedHashMap<>();
  private final Set<String> declaredNames = new HashSet<>();

  TriggerDiffer(
      List<DeclaredProgram> declared, ProgramTrials trials, String database, ServerInfo server) {
    this.database = database;
    this.server = server;
    List<Wanted> pending = new ArrayList<>();
    for (DeclaredProgram program : declared.stream().filter(DeclaredProgram::isTrigger).toList()) {
      DdlStatement statement = program.asTrigger(database, server);
      declaredNames.add(TokenText.lower(program.name().name()));
      pending.add(
          new Wanted(
              program,
              statement.target().table(),
              requireNonNull(statement.trigger()),
              program.trying(() -> trials.withStoredSettings(program.toCreate(server)))));
    }
    // A trigger may name one that a later file declares.
    while (!pending.isEmpty()) {
      List<Wanted> waiting = new ArrayList<>();
      for (Wanted trigger : pending) {
        if (!place(trigger)) {
          waiting.add(trigger);
        }
      }
      if (waiting.size() == pending.size()) {
        Wanted stuck = waiting.get(0);
        throw stuck
            .program()
            .mistake(
                "Trigger %s is ordered relative to %s, which is no declared %s trigger of %s, or is itself ordered relative to it."
                    .formatted(
                        stuck.parts().name(),
                        stuck.parts().neighbour(),
                        stuck.parts().firing(),
                        stuck.table()))
            .withRemedy("Declare that trigger, or remove the clause.");
      }
      pending = waiting;
    }
  }

  private boolean place(Wanted trigger) {
    List<Wanted> group = groups.computeIfAbsent(trigger.group(), _group -> new ArrayList<>());
    if (trigger.parts().neighbour().isEmpty()) {
      return group.add(trigger);
    }
    for (int i = 0; i < group.size(); i++) {
      if (group.get(i).parts().name().equalsIgnoreCase(trigger.parts().neighbour())) {
        group.add(trigger.parts().precedes() ? i : i + 1, trigger);
        return true;
      }
    }
    return false;
  }

  /**
   * Completes the difference with the statements for triggers.
   *
   * @param live the triggers of the tables that stay, by the names that those will have
   * @param tables the tables that will exist
   */
  ProgramDiff diff(
      Map<String, List<Trigger>> live,
      Set<String> tables,
      boolean prune,
      List<ProgramChange> others) {
    Set<String> kept = new HashSet<>();
    List<DdlStatement> creates = new ArrayList<>();
    Map<String, StoredProgram> settings = new HashMap<>();
    for (List<Wanted> group : groups.values()) {
      Wanted first = group.get(0);
      if (!tables.contains(first.table())) {
        throw first
            .program()
            .mistake(
                "Trigger %s is on table %s, which would not exist."
                    .formatted(first.parts().name(), first.table()))
            .withRemedy("Declare that table, or remove the trigger.");
      }
      kept.addAll(unchanged(group, live.getOrDefault(first.table(), List.of())));
      for (int i = 0; i < group.size(); i++) {
        Wanted trigger = group.get(i);
        if (!kept.contains(trigger.parts().name())) {
          creates.add(
              create(
                  trigger,
                  group.stream()
                      .skip(i)
                      .map(later -> later.parts().name())
                      .filter(kept::contains)
                      .findFirst()));
          settings.put(trigger.parts().name(), trigger.stored());
        }
      }
    }
    List<DdlStatement> drops = new ArrayList<>();
    List<ProgramName> pruned = new ArrayList<>();
    for (Trigger trigger : live.values().stream().flatMap(List::stream).toList()) {
      boolean isDeclared = declaredNames.contains(TokenText.lower(trigger.name()));
      if (isDeclared ? !kept.contains(trigger.name()) : prune) {
        drops.add(parse("DROP TRIGGER " + Sql.name(trigger.name()), ""));
      }
      if (!isDeclared && prune) {
        pruned.add(new ProgramName(ProgramHeader.Type.TRIGGER, trigger.name()));
      }
    }
    others.stream()
        .filter(ProgramChange::drops)
        .forEach(change -> pruned.add(new ProgramName(change.type(), change.name())));
    return new ProgramDiff(drops, creates, settings, others, pruned);
  }

  /** The names of the group's triggers that exist as they are declared, and in the right order. */
  private static List<String> unchanged(List<Wanted> group, List<Trigger> present) {
    List<String> names = new ArrayList<>();
    int next = 0;
    for (Trigger trigger : present) {
      for (int i = next; i < group.size(); i++) {
        Wanted wanted = group.get(i);
        if (wanted.parts().name().equals(trigger.name())
            && wanted.parts().firing().equals(trigger.firing())
            && wanted.program().isSatisfiedBy(trigger.asProgram(wanted.table()), wanted.stored())) {
          names.add(trigger.name());
          next = i + 1;
        }
      }
    }
    return names;
  }

  private DdlStatement create(Wanted trigger, Optional<String> precedes) {
    ProgramText text = trigger.program().text();
    String tail =
        "%s ON %s FOR EACH ROW %s%s"
            .formatted(
                trigger.parts().firing(),
                Sql.name(trigger.table()),
                precedes.map(name -> "PRECEDES " + Sql.name(name) + " ").orElse(""),
                trigger.parts().body());
    return parse(text.create(text.definer(), text.name(), tail), trigger.stored().sqlMode());
  }

  private DdlStatement parse(String statement, String sqlMode) {
    return DdlScript.parse(statement, database, server, SqlMode.parse(sqlMode)).get(0);
  }
}
