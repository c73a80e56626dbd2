package io.tablewright.schema.diff;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.diff.definition.TableDefinition;
import java.util.List;

/**
 * The result of comparing a database with a declared schema.
 *
 * @param statements the DDL that makes the database match. Names are unqualified. Run it in this
 *     order, in the {@link #dialect} and the server's time zone, with foreign key checks on
 * @param possibleRenames a warning for each drop and add that look like a rename
 * @param declared the names of the declared tables and views
 */
public record SchemaDiff(
    List<String> statements,
    List<String> possibleRenames,
    List<String> declared,
    ProgramDiff programs) {
  public SchemaDiff {
    statements = List.copyOf(statements);
    possibleRenames = List.copyOf(possibleRenames);
    declared = List.copyOf(declared);
  }

  /** A difference in which no stored program changes. */
  public SchemaDiff(List<String> statements, List<String> possibleRenames, List<String> declared) {
    this(statements, possibleRenames, declared, ProgramDiff.NONE);
  }

  /** The SQL mode in which the statements must be parsed and run. */
  public static SqlMode dialect(ServerInfo server) {
    return TableDefinition.dialect(server);
  }
}
