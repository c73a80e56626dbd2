package io.tablewright.transfer.stream.binlog;

import io.tablewright.schema.lexer.Token;
import java.util.List;

/**
 * Recognizes the writes of Amazon RDS to its own tables, such as {@code mysql.rds_heartbeat2}. RDS
 * logs them as statements every few minutes, whatever binlog_format is.
 *
 * <p>MySQL allows no trigger in the database {@code mysql}. So a statement that names one such
 * table and calls no stored function cannot change a row of the application.
 */
final class ServiceWrites {
  private static final String[] BUILT_IN_BEFORE_PARENTHESIS = {
    "NOW",
    "UNIX_TIMESTAMP",
    "UTC_TIMESTAMP",
    "CURRENT_TIMESTAMP",
    "VALUES",
    "IN",
    "AND",
    "OR",
    "WHERE"
  };

  private ServiceWrites() {}

  static boolean matches(List<Token> tokens, String defaultDatabase) {
    boolean updates = tokens.get(0).is("UPDATE");
    boolean deletes = tokens.get(0).is("DELETE");
    int at = 1;
    while (at < tokens.size() && tokens.get(at).is("IGNORE", "INTO", "FROM")) {
      at++;
    }
    String database = defaultDatabase;
    if (at + 2 < tokens.size() && tokens.get(at + 1).is(".")) {
      database = tokens.get(at).name();
      at += 2;
    }
    if (!tokens.get(0).is("INSERT", "REPLACE", "UPDATE", "DELETE")
        || at >= tokens.size()
        || !database.equals("mysql")
        || !tokens.get(at).name().startsWith("rds_")) {
      return false;
    }
    List<Token> rest = tokens.subList(at + 1, tokens.size());
    // Anything else after the table's name could begin a list of tables.
    boolean oneTable =
        rest.isEmpty()
            || (updates
                ? rest.get(0).is("SET")
                : !deletes || rest.get(0).is("WHERE", "ORDER", "LIMIT"));
    return oneTable && namesNoOtherObject(rest);
  }

  private static boolean namesNoOtherObject(List<Token> tokens) {
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      boolean call =
          i + 1 < tokens.size()
              && tokens.get(i + 1).is("(")
              && token.kind() != Token.Kind.SYMBOL
              && !token.is(BUILT_IN_BEFORE_PARENTHESIS);
      if (call || token.is("SELECT", "TABLE", ".")) {
        return false;
      }
    }
    return true;
  }
}
