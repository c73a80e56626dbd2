package io.tablewright.schema.diff;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.diff.definition.TableDefinition;
import java.util.List;

/**
 * What it takes to make a declaration true.
 *
 * @param statements unqualified, to be run in this order in the {@link #dialect} and the server's
 *     time zone, with foreign keys checked
 * @param doubts a sentence for each drop and add that look like a rename
 * @param declared the names of the declared tables and views
 */
public record SchemaDiff(List<String> statements, List<String> doubts, List<String> declared) {
  public SchemaDiff {
    statements = List.copyOf(statements);
    doubts = List.copyOf(doubts);
    declared = List.copyOf(declared);
  }

  /** The server's SQL mode, with quotes and escapes as SHOW CREATE prints them. */
  public static SqlMode dialect(ServerInfo server) {
    return TableDefinition.dialect(server);
  }
}
