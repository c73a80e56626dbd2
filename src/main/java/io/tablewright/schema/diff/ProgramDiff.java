package io.tablewright.schema.diff;

import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramName;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What must change in a database's stored programs.
 *
 * @param triggerDrops the statements to run before those for the tables
 * @param triggerCreates the statements to run after them
 * @param triggerSettings the settings under which each trigger is created, by its name
 * @param changes the changes to functions, procedures and events
 * @param pruned the programs that are dropped because they are not declared
 */
public record ProgramDiff(
    List<DdlStatement> triggerDrops,
    List<DdlStatement> triggerCreates,
    Map<String, StoredProgram> triggerSettings,
    List<ProgramChange> changes,
    List<ProgramName> pruned) {
  public static final ProgramDiff NONE = of(List.of());

  public static ProgramDiff of(List<ProgramChange> changes) {
    return new ProgramDiff(List.of(), List.of(), Map.of(), changes, List.of());
  }

  /** The statements for tables and views, with those for triggers around them. */
  public List<DdlStatement> around(List<DdlStatement> statements) {
    return Stream.of(triggerDrops, statements, triggerCreates).flatMap(List::stream).toList();
  }
}
