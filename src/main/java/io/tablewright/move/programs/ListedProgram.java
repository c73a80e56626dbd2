package io.tablewright.move.programs;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.program.ProgramName;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A function, a procedure or an event, as information_schema lists it.
 *
 * @param definer as user@host
 * @param enabled whether it is an event that the scheduler runs
 * @param digest changes with the definition, but not when an event runs
 */
public record ListedProgram(ProgramName name, String definer, boolean enabled, String digest) {
  private static final String QUERY =
      """
      SELECT ROUTINE_TYPE, ROUTINE_NAME, DEFINER, FALSE,
        SHA2(JSON_ARRAY(ROUTINE_DEFINITION, SQL_MODE, CREATED, LAST_ALTERED), 256)
      FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = %1$s
      UNION ALL SELECT 'EVENT', EVENT_NAME, DEFINER, STATUS = 'ENABLED',
        SHA2(JSON_ARRAY(EVENT_DEFINITION, SQL_MODE, TIME_ZONE, EXECUTE_AT, INTERVAL_VALUE, INTERVAL_FIELD,
          STARTS, ENDS, ON_COMPLETION, EVENT_COMMENT), 256)
      FROM information_schema.EVENTS WHERE EVENT_SCHEMA = %1$s\
      """;

  /** The application's programs that the account may see, in the order of their names. */
  public static List<ListedProgram> on(OwnedDatabase database) {
    return database
        .read(
            session ->
                session.query(
                    QUERY.formatted(Sql.text(database.name())),
                    row ->
                        new ListedProgram(
                            new ProgramName(ProgramHeader.Type.valueOf(row.text(0)), row.text(1)),
                            row.text(2),
                            row.flag(3),
                            row.text(4))))
        .stream()
        .filter(program -> !program.name().name().startsWith(TableName.OWN_PREFIX))
        .sorted(Comparator.comparing(program -> program.name().key()))
        .toList();
  }

  /**
   * The GRANT statements without which {@link #on} may miss programs, or cannot read their text.
   */
  public static List<String> grantsToSeeAll(OwnedDatabase database) {
    return missingGrants(database, database.name(), List.of("EVENT"));
  }

  /**
   * The statements that let the account read every routine, and give it the privileges on the named
   * database.
   */
  static List<String> missingGrants(OwnedDatabase database, String name, List<String> privileges) {
    Grants grants = database.read(Grants::read);
    List<String> missing = new ArrayList<>(grants.missingOn(name, privileges));
    if (!grants.hasAny("SHOW_ROUTINE", "SELECT")) {
      missing.add(
          grants.statement(database.server().version() < 80020 ? "SELECT" : "SHOW_ROUTINE", "*.*"));
    }
    return missing;
  }
}
