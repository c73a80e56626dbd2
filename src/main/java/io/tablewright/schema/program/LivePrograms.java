package io.tablewright.schema.program;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Read-only access to the stored programs of a database. */
public record LivePrograms(Session session, String database) {
  /** Throws unless the account has these privileges. Without any, MySQL hides the programs. */
  public void requirePrivileges(List<String> privileges) {
    List<String> missing = Grants.read(session).missingOn(database, privileges);
    if (!missing.isEmpty()) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "The account lacks privileges for the stored programs of %s.".formatted(database))
          .withRemedy("Run %s.".formatted(String.join("; ", missing)));
    }
  }

  /** The user's functions, procedures and recurring events. */
  public List<ProgramName> names() {
    return all().stream()
        .filter(program -> !program.name().startsWith(TableName.OWN_PREFIX))
        .toList();
  }

  List<ProgramName> all() {
    return session
        .query(
            """
            SELECT ROUTINE_TYPE, ROUTINE_NAME FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = %1$s
            UNION ALL SELECT 'EVENT', EVENT_NAME FROM information_schema.EVENTS
            WHERE EVENT_SCHEMA = %1$s AND EVENT_TYPE = 'RECURRING'\
            """
                .formatted(Sql.text(database)),
            row -> new ProgramName(ProgramHeader.Type.valueOf(row.text(0)), row.text(1)))
        .stream()
        .sorted(Comparator.comparing(ProgramName::type).thenComparing(ProgramName::name))
        .toList();
  }

  /** Returns nothing if there is no such program, and throws if its text is hidden. */
  public Optional<StoredProgram> read(ProgramHeader.Type type, String name) {
    Optional<StoredProgram> program =
        StoredProgram.read(session, type, new TableName(database, name));
    if (program.filter(found -> found.create().isEmpty()).isPresent()) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "The account may not read %s, which has another definer."
                  .formatted(new ProgramName(type, name)))
          .withRemedy("Run %s.".formatted(Grants.read(session).statement("SHOW_ROUTINE", "*.*")));
    }
    return program;
  }

  /** The user's triggers in firing order, by their tables. */
  public Map<String, List<Trigger>> triggers() {
    Map<String, List<Trigger>> triggers = new TreeMap<>();
    new Catalog(session)
        .triggerTables(database)
        .forEach(
            (trigger, table) -> {
              if (!trigger.startsWith(TableName.OWN_PREFIX)
                  && !table.startsWith(TableName.OWN_PREFIX)) {
                triggers.computeIfAbsent(
                    table,
                    _table ->
                        Trigger.of(session, new TableName(database, table)).stream()
                            .filter(found -> !found.name().startsWith(TableName.OWN_PREFIX))
                            .toList());
              }
            });
    return triggers;
  }
}
